// Quick answers to a drag: a spot tried for a relay, or moved devices until the run has planned for them.
// One request is under way at a time, and the next asks for wherever the drag has got to.
const site = window.dockingSite;
const spotAt = (point) => point.map((metres) => metres.toFixed(1)).join(", ");

export class Trial {
  /** The marks of the spot last answered, until the sheet has caught up. */
  marks = null;
  /** Where the relay is held, ahead of any answer. */
  held = null;
  /** The project's revision whose plan will replace the provisional answer. */
  awaited = null;
  /** The edits that the provisional answer takes in. */
  moves = new WeakSet();

  constructor(workspace) {
    this.workspace = workspace;
  }

  drag(moved) {
    return {
      move: (point) => {
        this.held = { moved, point };
        this.workspace.editor.surface.repaint("marks");
        this.ask({ spot: spotAt(point), moved, dragging: 1 });
      },
      drop: (point) => this.ask({ spot: spotAt(point), moved }),
    };
  }

  /** An edit of the selection, during its drag or as it is sent. */
  follow(edit, dragging = false) {
    const { editor, route, choices } = this.workspace;
    const things = editor.selection();
    if (route !== "plan" || edit.op !== "transform" || !things.every(({ kind }) => kind === "users")) return;
    if (choices.spot) this.end();
    this.moves.add(edit);
    const places = things.map(
      ({ index, shown }) => `${index}:${spotAt(site.geometry.apply(edit.by, [shown.x_m, shown.y_m]))}`,
    );
    const devices = places.join(";");
    Object.assign(this, { dragging, awaited: null });
    if (devices !== this.wanted?.devices) this.ask({ devices });
  }

  /** The server's answer to an edit, an undo or a redo. */
  edited(edit, { error, revision }) {
    if (!this.wanted?.devices) return;
    if (error || !this.moves.has(edit)) this.end();
    else this.awaited = revision;
  }

  /** A provisional answer gives way once both the map and the panel have the plan. */
  settle() {
    const { sheet, editor } = this.workspace;
    if (
      this.awaited === null ||
      this.dragging ||
      editor.link.pending().length ||
      sheet.stale ||
      sheet.revision < this.awaited
    )
      return;
    if (editor.root.querySelector("#plan-answer .outdated")) setTimeout(() => this.settle(), 15);
    else this.end();
  }

  async ask(wanted) {
    this.wanted = wanted;
    if (this.busy) return;
    this.busy = true;
    const answer = await this.workspace.fetch("trial", wanted).catch((error) => ({ error: error.message }));
    this.busy = false;
    if (!this.wanted) return;
    const overtaken = this.wanted !== wanted;
    this.show(answer, wanted, !overtaken && !wanted.dragging && !wanted.devices);
    if (overtaken) this.ask(this.wanted);
  }

  show({ error, marks, panel }, asked, settled) {
    const { workspace } = this;
    if (error && settled) this.end();
    workspace.editor.say("map", error);
    if (!panel) {
      if (asked.devices) this.hide(); // the last answer was for another place
      return;
    }
    this.marks = marks;
    workspace.editor.root.dataset.trying = asked.devices ? "devices" : "spot";
    window.dash_clientside.set_props("plan-trial", { children: panel });
    if (settled) {
      this.held = null;
      workspace.choose({ spot: asked.spot, moved: asked.moved, plan: workspace.sheet.plan });
    }
    workspace.editor.surface.repaint("marks");
  }

  hide() {
    const { editor } = this.workspace;
    this.marks = null;
    delete editor.root.dataset.trying;
    editor.surface.repaint("marks");
  }

  /** Back to the plan. */
  end() {
    const { workspace } = this;
    Object.assign(this, { wanted: null, held: null, awaited: null, dragging: false });
    this.hide();
    if (workspace.choices.spot) workspace.choose({ spot: null, moved: null, plan: null });
  }

  /** The marks to paint in place of the sheet's. */
  over(marks) {
    const shown = this.marks ?? marks;
    if (!this.held) return shown;
    const { moved, point } = this.held;
    return shown.map((mark) => (mark.movable ? { ...mark, xy_m: mark.xy_m.with(moved, point) } : mark));
  }
}

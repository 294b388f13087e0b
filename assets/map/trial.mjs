// Trying a spot for a relay. One request is under way at a time, and the next asks for wherever the drag has got to.
export class Trial {
  /** The marks of the spot last answered, until the sheet has caught up. */
  marks = null;
  /** Where the relay is held, ahead of any answer. */
  held = null;

  constructor(workspace) {
    this.workspace = workspace;
  }

  drag(moved) {
    const spotAt = (point) => point.map((metres) => metres.toFixed(1)).join(", ");
    return {
      move: (point) => {
        this.held = { moved, point };
        this.workspace.editor.surface.repaint("marks");
        this.ask({ spot: spotAt(point), moved, dragging: 1 });
      },
      drop: (point) => this.ask({ spot: spotAt(point), moved }),
    };
  }

  async ask(wanted) {
    this.wanted = wanted;
    if (this.busy) return;
    this.busy = true;
    const answer = await this.workspace.fetch("trial", wanted).catch((error) => ({ error: error.message }));
    this.busy = false;
    if (!this.wanted) return;
    const overtaken = this.wanted !== wanted;
    this.show(answer, !overtaken && !wanted.dragging && wanted);
    if (overtaken) this.ask(this.wanted);
  }

  show({ error, marks, panel }, settled) {
    const { workspace } = this;
    if (error && settled) this.end();
    workspace.editor.say("map", error);
    if (error) return;
    this.marks = marks;
    workspace.editor.root.dataset.trying = "";
    window.dash_clientside.set_props("plan-trial", { children: panel });
    if (settled) {
      this.held = null;
      workspace.choose({ spot: settled.spot, moved: settled.moved, plan: workspace.sheet.plan });
    }
    workspace.editor.surface.repaint("marks");
  }

  /** Back to the plan. */
  end() {
    const { workspace } = this;
    Object.assign(this, { wanted: null, held: null, marks: null });
    delete workspace.editor.root.dataset.trying;
    workspace.editor.surface.repaint("marks");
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

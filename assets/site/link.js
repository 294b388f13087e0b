// Edits go to the server one at a time, in order. Each answer brings the edit that undoes it.
(function (site) {
  "use strict";

  const MOST_STEPS = 200;
  const MOST_STORED_CHARACTERS = 500_000;

  site.Link = class {
    constructor(editor, projectId) {
      this.editor = editor;
      this.storageKey = `docking-undo-${projectId}`;
      this.queue = [];
      this.sent = null;
      this.stamp = null;
      this.history = { undo: [], redo: [] };
    }

    /**
     * `edit` goes as it is, with the positions that `things` have by then. `from` names the control to show a
     * refusal beside. With no edit, this only fetches what has changed on the server.
     */
    send(edit, { things, from = "map", step } = {}) {
      const last = this.queue.at(-1);
      const sameThings = () => last.things.length === things.length && last.things.every((t, at) => t === things[at]);
      if (edit?.op === "transform" && last?.edit?.op === "transform" && sameThings()) {
        last.edit.by = site.geometry.chain(last.edit.by, edit.by); // a held arrow key
      } else if (edit || step || !last) {
        this.queue.push({ edit, things, from, step });
      }
      this.next();
    }

    /** The edits that the map should already show. */
    pending() {
      return [this.sent, ...this.queue].filter((item) => item?.edit);
    }

    next() {
      while (!this.sent && this.queue.length) {
        const item = this.queue.shift();
        let edit = item.edit;
        if (item.step) {
          if (!this.history[item.step].length) continue;
          edit = JSON.parse(this.history[item.step].at(-1));
        } else if (item.things) {
          edit = { ...edit, selection: this.editor.drawing.positionsOf(item.things) };
        }
        this.sent = { ...item, id: `${Date.now()}-${Math.random()}` };
        const data = { id: this.sent.id, stamp: this.stamp, edit, view: this.editor.underlays.view() };
        data.route = this.editor.workspace.route;
        data.trying = !item.step && !this.editor.workspace.drawable;
        window.dash_clientside.set_props("site-request", { data });
      }
      this.editor.showProgress();
    }

    /** An answer without an id is to something that the page's other controls did, such as choosing a site plan. */
    receive(reply) {
      if (this.editor.closed || (reply.id && reply.id !== this.sent?.id)) return;
      if (!reply.id && (this.sent || reply.before !== this.stamp)) return this.send(null);
      const item = this.sent ?? { from: "map" };
      this.sent = null;
      if (item.edit || item.step) this.failed = Boolean(reply.error);
      if (reply.error) this.queue = []; // what followed was meant for a map that did not come about
      const undo = reply.whole && this.undoOfUpload?.stamp === this.stamp ? this.undoOfUpload.edit : reply.undo;
      if (reply.whole && !undo) this.restoreHistory(reply.stamp);
      if (item.step && !reply.error) this.history[item.step].pop();
      this.stamp = reply.stamp ?? this.stamp;
      if (undo) this.record(item.step, JSON.stringify(undo));
      this.editor.showReply(reply, item);
      this.next();
    }

    record(step, inverse) {
      if (!step) this.history.redo = [];
      const onto = this.history[step === "undo" ? "redo" : "undo"];
      onto.push(inverse);
      if (onto.length > MOST_STEPS) onto.shift();
      this.undoOfUpload = null;
      this.storeHistory();
    }

    // The tab keeps the history, so that one can look at the plan, come back and undo.
    storeHistory() {
      const recent = (steps) => {
        let room = MOST_STORED_CHARACTERS;
        return steps.slice(steps.findLastIndex((step) => (room -= step.length) < 0) + 1);
      };
      const kept = { stamp: this.stamp, undo: recent(this.history.undo), redo: recent(this.history.redo) };
      try {
        sessionStorage.setItem(this.storageKey, JSON.stringify(kept));
      } catch {
        sessionStorage.removeItem(this.storageKey); // the storage is full; undo still works until the page is left
      }
    }

    restoreHistory(stamp) {
      const kept = JSON.parse(sessionStorage.getItem(this.storageKey));
      this.history = kept?.stamp === stamp ? { undo: kept.undo, redo: kept.redo } : { undo: [], redo: [] };
    }
  };
})((window.dockingSite ??= {}));

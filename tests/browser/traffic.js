// Runs before the dashboard's scripts. It tells the tests when the page has heard all that it asked for.
(() => {
  if (window.traffic) return;
  const send = window.fetch;
  const open = new Set();
  const frame = () => new Promise(requestAnimationFrame);
  const turn = () => new Promise((done) => setTimeout(done));
  const isPulse = (address) => String(address).startsWith("/_pulse");
  const isTick = (body) => /"changedPropIds":\["(pulse\.data|export-poll\.n_intervals)"\]/.test(body);
  let [asked, pulseAskedAt, held] = [0, -1, null];

  window.fetch = async (address, options) => {
    if (held) await held;
    const request = { at: performance.now(), isTick: isPulse(address) || isTick(options?.body), body: options?.body };
    open.add(request);
    if (!request.isTick) asked++;
    try {
      const response = await send(address, options);
      await response.clone().arrayBuffer();
      // The page lets a pulse pass while it waits for the last one's callbacks.
      const isHeeded = isPulse(address) && ![...open].some(({ body }) => body?.includes('"id":"pulse"'));
      if (isHeeded) pulseAskedAt = Math.max(pulseAskedAt, request.at);
      return response;
    } finally {
      open.delete(request);
    }
  };

  /** A limit to end a hang, since Playwright's `evaluate` has none. */
  async function until(condition) {
    const deadline = performance.now() + 120_000;
    while (!(await condition())) {
      if (performance.now() > deadline) throw new Error("The page waited in vain for the server.");
      await new Promise((done) => setTimeout(done, 20));
    }
  }

  /** Dash draws an answer, and sends what follows from it, over several turns of the event loop. */
  async function drawn() {
    for (const wait of [turn, frame, turn, frame, turn]) await wait();
  }

  /** Until nothing is open but a pulse and its callbacks, and the answers have led to no more requests. */
  const quiet = () =>
    until(async () => {
      const before = asked;
      if ([...open].some((request) => !request.isTick)) return false;
      await drawn();
      return asked === before;
    });

  window.traffic = {
    quiet,

    /** Until the status line tells of the project as it is after all that was done so far. */
    async freshStatus() {
      await quiet();
      const now = performance.now();
      window.dispatchEvent(new Event("online")); // which brings the next pulse forward
      await until(() => pulseAskedAt > now);
      await drawn();
      const following = [...open];
      await until(() => !following.some((request) => open.has(request)));
      await drawn();
    },

    /** Does `work` on a page that no answer changes meanwhile. */
    async still(work) {
      await quiet();
      let release;
      held = new Promise((resolve) => (release = resolve));
      try {
        await until(() => !open.size);
        await drawn();
        return await work();
      } finally {
        held = null;
        release();
      }
    },
  };
})();

// Keeps a page current for as long as it is open and in view.

const PAUSE_MILLIS = 2000;
const changes = new EventTarget();

/** Says that the cluster was just changed, so that every poll runs now. */
export const refresh = () => changes.dispatchEvent(new Event('change'));

document.addEventListener('visibilitychange', refresh);

function pause(millis) {
  return new Promise((resolve) => {
    const timer = setTimeout(wake, millis);
    function wake() {
      clearTimeout(timer);
      changes.removeEventListener('change', wake);
      resolve();
    }
    changes.addEventListener('change', wake);
  });
}

/** Runs `work` until the signal aborts. A slow answer is asked for less often, to spare a cluster in trouble. */
export async function poll(signal, work, onFailure) {
  while (!signal.aborted) {
    const began = performance.now();
    if (!document.hidden) await work().catch(onFailure);
    await pause(Math.max(PAUSE_MILLIS, Math.min(30_000, 4 * (performance.now() - began))));
  }
}

// Sends files one after another, with their progress in the corner.

import { call, get, path } from './api.js';
import { confirmDanger } from './dialog.js';
import { h, update } from './dom.js';
import { bytes } from './format.js';
import { corner, notify } from './notices.js';
import { bar, button, heading, muted, name } from './widgets.js';

/** Fires `stored` after each file. */
export const uploads = new EventTarget();

let queue = Promise.resolve();
let unfinished = 0;

addEventListener('beforeunload', (event) => {
  if (unfinished > 0) event.preventDefault();
});

async function mayWrite(bucket, key) {
  const { objects } = await get(path`/buckets/${bucket}/objects`, { prefix: key, limit: 1 });
  if (objects[0]?.key !== key) return true;
  return new Promise((answer) => {
    const consequence = 'An object has this name. Unless the bucket keeps versions, replacing it cannot be undone.';
    confirmDanger(name(key), consequence, 'Replace', async () => answer(true)).addEventListener('close', () => answer(false));
  });
}

function enqueue(bucket, key, file) {
  const cancel = new AbortController();
  const notice = h('div', { class: 'card stack tight busy', 'aria-live': 'off' });
  const show = (sent) =>
    update(
      notice,
      heading(name(file.name), button('Cancel', () => cancel.abort(), 'small', `Cancel ${file.name}`)),
      bar(sent / file.size, file.name),
      muted(`${bytes(sent)} of ${bytes(file.size)}`),
    );

  async function send() {
    if (cancel.signal.aborted || !(await mayWrite(bucket, key)) || cancel.signal.aborted) return;
    await call('PUT', path`/buckets/${bucket}/object`, { key }, file, { onProgress: show, signal: cancel.signal });
    notify(`Uploaded ${file.name}`);
    uploads.dispatchEvent(new Event('stored'));
  }

  show(0);
  corner.append(notice);
  cancel.signal.onabort = () => notice.remove();
  unfinished++;
  queue = queue
    .then(send)
    .catch((failure) => cancel.signal.aborted || notify(`${file.name} was not uploaded. ${failure.message}`, 'bad'))
    .finally(() => {
      unfinished--;
      notice.remove();
    });
}

export function upload(bucket, prefix, files) {
  for (const file of files) enqueue(bucket, prefix + file.name, file);
}

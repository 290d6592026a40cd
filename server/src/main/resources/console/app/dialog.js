// Modal dialogs. The browser's own element keeps the focus inside, and closes on Escape.

import { h, update } from './dom.js';
import { button, muted, note } from './widgets.js';

let serial = 0;

/**
 * Returns the element, which fires `close`.
 *
 * @param action its `label`, its `run`, and whether it is a `danger`. The dialog closes if `run` succeeds, and shows
 *     why if it fails.
 */
export function openDialog(title, content, { action, wide } = {}) {
  const id = `dialog-${++serial}`;
  const problem = h('p', { class: 'error', role: 'alert' });
  const submit = action && h('button', { class: action.danger ? 'primary danger' : 'primary' }, action.label);
  const dismiss = button(action ? 'Cancel' : 'Close', () => dialog.close());

  async function onsubmit(event) {
    event.preventDefault();
    if (!action) return;
    problem.textContent = '';
    submit.disabled = true;
    try {
      await action.run();
      dialog.close();
    } catch (failure) {
      problem.textContent = failure.message;
    }
    submit.disabled = false;
  }

  const dialog = h(
    'dialog',
    { class: wide && 'wide', 'aria-labelledby': id, onclose: () => dialog.remove() },
    h('form', { class: 'stack', onsubmit }, h('h2', { id }, title), content, problem, h('footer', { class: 'row' }, dismiss, submit)),
  );
  document.body.append(dialog);
  dialog.showModal();
  return dialog;
}

/** Asks before something that cannot be undone. The focus starts on Cancel. */
export function confirmDanger(title, consequence, label, run) {
  return openDialog(title, h('p', {}, consequence), { action: { label, run, danger: true } });
}

/** An element that shows what `load` returns, or why that failed. `load` is given a function that loads it again. */
export function loading(load) {
  // The key keeps a refresh of its parent from merging it into an earlier one.
  const element = h('div', { class: 'stack', 'data-key': ++serial }, muted('Loading…'));
  let latest = 0;
  async function reload() {
    const mine = ++latest;
    const content = await load(reload).catch((failure) => note(failure.message, 'bad'));
    if (mine === latest) update(element, content);
  }
  reload();
  return element;
}

// Messages in the corner, which stay while the page changes.

import { h } from './dom.js';

export const corner = h('div', { id: 'corner', class: 'stack tight', 'aria-live': 'polite' });

export function notify(text, tone = 'good') {
  const notice = h('p', { class: `card name ${tone}` }, text);
  corner.append(notice);
  setTimeout(() => notice.remove(), tone === 'good' ? 5000 : 15_000);
}

/** For a button's work, whose failure has no other place to show. */
export const reporting = (work) => () => work().catch((failure) => notify(failure.message, 'bad'));

// Numbers and times as people read them.

const UNITS = ['B', 'KiB', 'MiB', 'GiB', 'TiB', 'PiB', 'EiB'];

export function bytes(amount) {
  let unit = 0;
  for (; amount >= 1023.5 && unit < UNITS.length - 1; unit++) amount /= 1024;
  return `${amount.toFixed(unit > 0 && amount < 99.95 ? 1 : 0)} ${UNITS[unit]}`;
}

export const rate = (bytesPerSecond) => `${bytes(bytesPerSecond)}/s`;
export const number = (amount) => amount.toLocaleString('en');
export const count = (amount, noun) => `${number(amount)} ${noun}${amount === 1 ? '' : 's'}`;
export const list = (names) => new Intl.ListFormat('en').format(names);
export const time = (instant) => new Date(instant).toLocaleString(undefined, { dateStyle: 'medium', timeStyle: 'short' });
export const sum = (items, value) => items.reduce((total, item) => total + value(item), 0);

export function duration(seconds) {
  if (seconds < 90) return `${Math.max(0, Math.round(seconds))} s`;
  if (seconds < 90 * 60) return `${Math.round(seconds / 60)} min`;
  if (seconds < 48 * 3600) return `${Math.round(seconds / 3600)} h`;
  return `${Math.round(seconds / 86400)} days`;
}

export const since = (instant) => duration((Date.now() - Date.parse(instant)) / 1000);

// Calls the admin API with the session. The session goes in a header, which no other origin can make a browser send.

const UNREACHABLE = 'This node does not answer.';
let login;

export function useLogin(given) {
  login = given;
}

/** A template tag that escapes each value as one segment of a path. */
export const path = (parts, ...values) => String.raw({ raw: parts }, ...values.map(encodeURIComponent));

export function url(route, query = {}) {
  const given = new URLSearchParams(Object.entries(query).filter(([, value]) => value !== undefined && value !== null));
  return `/admin/v1${route}?${given}`;
}

function outcome(status, text) {
  if (status === 401) login.logOut('The session has ended. Log in again.');
  let body;
  try {
    body = JSON.parse(text);
  } catch {
    throw new Error(`The answer, with status ${status}, is not this node's. Check any proxy in between.`);
  }
  if (status >= 300) throw new Error(body.error);
  return body;
}

/** Not by fetch, which cannot tell how much of an upload has gone. */
export function call(method, route, query, body, { onProgress, signal } = {}) {
  return new Promise((resolve, reject) => {
    const request = new XMLHttpRequest();
    request.open(method, url(route, query));
    request.setRequestHeader('Authorization', `Bearer ${login.session}`);
    if (onProgress) request.upload.onprogress = (event) => onProgress(event.loaded);
    else request.timeout = 120_000;
    request.onload = () => resolve(request);
    request.onerror = request.ontimeout = () => reject(new Error(UNREACHABLE));
    request.onabort = () => reject(new Error('Cancelled.'));
    signal?.addEventListener('abort', () => request.abort());
    request.send(body);
  }).then((request) => outcome(request.status, request.responseText));
}

export const get = (route, query) => call('GET', route, query);
export const post = (route, query, value) => call('POST', route, query, value && JSON.stringify(value));
export const remove = (route, query) => call('DELETE', route, query);

// Trades the admin token for a session, and then loads the console. The token itself is never stored.

const SESSION = 'rackweave.session';
const NOTICE = 'rackweave.notice';
const token = document.getElementById('token');
const refusal = document.getElementById('refusal');

function logOut(notice = '') {
  sessionStorage.removeItem(SESSION);
  sessionStorage.setItem(NOTICE, notice);
  location.reload();
}

async function requestSession() {
  // A header has one character for each byte, so the server cannot be sent any other kind.
  if (/[^ -~]/.test(token.value.trim())) throw new Error('That is not the admin token.');
  const answer = await fetch('/admin/v1/sessions', {
    method: 'POST',
    headers: { Authorization: `Bearer ${token.value.trim()}` },
  }).catch(() => {
    throw new Error('This node does not answer. Try again, or open another node.');
  });
  if (answer.status === 401) throw new Error('That is not the admin token.');
  const body = await answer.json();
  if (!answer.ok) throw new Error(body.error);
  return body.session;
}

async function logIn(event) {
  event.preventDefault();
  refusal.textContent = '';
  try {
    sessionStorage.setItem(SESSION, await requestSession());
    location.reload();
  } catch (failure) {
    refusal.textContent = failure.message;
    token.select();
  }
}

document.documentElement.dataset.theme = localStorage.getItem('rackweave.theme') ?? 'system';
const session = sessionStorage.getItem(SESSION);
if (session) {
  import('/console/app/main.js').then(
    (app) => app.start({ session, logOut }),
    () => logOut('The console could not be loaded. Allow cookies for this address, and log in again.'),
  );
} else {
  refusal.textContent = sessionStorage.getItem(NOTICE);
  sessionStorage.removeItem(NOTICE);
  token.form.onsubmit = logIn;
  document.getElementById('login').hidden = false;
  token.focus();
}

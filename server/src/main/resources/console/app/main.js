// The frame of the console, and the page that the address names.

import { useLogin } from './api.js';
import { bucketsPage } from './buckets.js';
import { h } from './dom.js';
import { jobsPage } from './jobs.js';
import { corner } from './notices.js';
import { objectsPage } from './objects.js';
import { overviewPage } from './overview.js';
import { usersPage } from './users.js';
import { button, row } from './widgets.js';

/** A page is given the address's parameters, and a signal that aborts when it is left. */
const PAGES = {
  overview: ['Overview', overviewPage],
  jobs: ['Jobs', jobsPage],
  buckets: ['Buckets', (query, signal) => (query.has('bucket') ? objectsPage(query, signal) : bucketsPage())],
  users: ['Users and keys', usersPage],
};

const main = h('main', { id: 'page', tabindex: -1 });
const nav = h('nav', { 'aria-label': 'Pages' }, Object.entries(PAGES).map(([id, [title]]) => h('a', { href: `#${id}` }, title)));
let visit = new AbortController();

function showPage() {
  const [asked, query] = location.hash.slice(1).split('?');
  const id = Object.hasOwn(PAGES, asked) ? asked : 'overview';
  const [title, page] = PAGES[id];
  visit.abort();
  visit = new AbortController();
  document.querySelectorAll('dialog').forEach((dialog) => dialog.close());
  document.title = `${title} · Rackweave`;
  for (const link of nav.children) link.ariaCurrent = link.hash === `#${id}` ? 'page' : null;
  main.replaceChildren(page(new URLSearchParams(query), visit.signal));
}

function themeChoice() {
  const root = document.documentElement;
  const themes = { system: 'Auto', light: 'Light', dark: 'Dark' };
  const onchange = (event) => localStorage.setItem('rackweave.theme', (root.dataset.theme = event.target.value));
  const options = Object.entries(themes).map(([value, label]) => h('option', { value, selected: value === root.dataset.theme }, label));
  return h('select', { id: 'theme', 'aria-label': 'Theme', onchange }, options);
}

function loadStyles(file) {
  return new Promise((done) => {
    document.head.append(h('link', { rel: 'stylesheet', href: `/console/app/${file}`, onload: done, onerror: done }));
  });
}

export async function start(login) {
  useLogin(login);
  await Promise.all(['shell.css', 'cluster.css'].map(loadStyles));
  const brand = h('a', { class: 'brand', href: '#overview' }, h('img', { src: '/console/logo.svg', alt: '', width: 26, height: 26 }), 'Rackweave');
  const top = h('header', { class: 'top' }, h('div', {}, brand, nav, row(themeChoice(), button('Log out', () => login.logOut()))));
  document.body.replaceChildren(top, main, corner);
  addEventListener('hashchange', () => {
    showPage();
    main.focus();
  });
  showPage();
}

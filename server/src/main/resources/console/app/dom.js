// Builds and refreshes elements. A string only ever becomes text, never markup.

const HANDLERS = ['onclick', 'onchange'];

function fill(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (value === undefined || value === null || value === false) continue;
    if (name.startsWith('on')) element[name] = value;
    else if (name === 'style') Object.assign(element.style, value);
    else element.setAttribute(name, value === true ? '' : value);
  }
  element.append(...nodes(children));
  return element;
}

/** Lists are flattened, and what is false or missing is left out. */
function nodes(children) {
  return children
    .flat(Infinity)
    .filter((child) => child || child === 0)
    .map((child) => (child instanceof Node ? child : new Text(child)));
}

export function h(tag, attributes = {}, ...children) {
  return fill(document.createElement(tag), attributes, children);
}

export function svg(tag, attributes = {}, ...children) {
  return fill(document.createElementNS('http://www.w3.org/2000/svg', tag), attributes, children);
}

/**
 * Makes these the parent's children by changing the ones that it has, so that focus and selection outlast a refresh.
 * An element with a `data-key` is only ever matched with one of the same key.
 */
export function update(parent, ...children) {
  const wanted = nodes(children);
  const unused = new Set(parent.childNodes);
  const shown = wanted.map((next) => {
    const old = [...unused].find((node) => node.nodeName === next.nodeName && node.dataset?.key === next.dataset?.key);
    unused.delete(old);
    return old ? morph(old, next) : next;
  });
  unused.forEach((node) => node.remove());
  shown.forEach((node, index) => {
    if (parent.childNodes[index] !== node) parent.insertBefore(node, parent.childNodes[index] ?? null);
  });
}

function morph(old, next) {
  if (old instanceof Text) {
    if (old.data !== next.data) old.data = next.data;
    return old;
  }
  for (const name of old.getAttributeNames()) if (!next.hasAttribute(name)) old.removeAttribute(name);
  for (const { name, value } of next.attributes) {
    // The policy forbids a style attribute, and allows the same through the object model.
    if (name === 'style') old.style.cssText = value;
    else if (old.getAttribute(name) !== value) old.setAttribute(name, value);
  }
  for (const handler of HANDLERS) old[handler] = next[handler];
  update(old, ...next.childNodes);
  return old;
}

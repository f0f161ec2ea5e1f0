/** Building and updating elements. Strings only ever become text. */

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Record<string, string>} attributes
 * @param {...(Node | string)} children
 * @returns {HTMLElementTagNameMap[Tag]}
 */
export function element(tag, attributes = {}, ...children) {
  const made = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  made.append(...children);
  return made;
}

/** @param {string} id */
export function byId(id) {
  const found = document.getElementById(id);
  if (!found) throw new Error(`The page has no #${id}`);
  return found;
}

/**
 * Leaves equal text alone, so that a selection survives and a screen reader does not repeat itself.
 * @param {Node} node
 * @param {string} text
 */
export function setText(node, text) {
  if (node.textContent !== text) node.textContent = text;
}

/** @param {KeyboardEvent} event @returns {boolean} whether it is meant for the browser or the desktop */
export function isShortcut({ ctrlKey, metaKey, altKey }) {
  return ctrlKey || metaKey || altKey;
}

/**
 * A list whose rows outlive updates, so that focus, typing and a click under way are not disturbed.
 * @template Item
 * @param {Element} parent
 * @param {(item: Item, index: number) => string | number} keyOf
 * @param {(item: Item) => {node: Element, update: (item: Item) => void}} makeRow
 * @returns {(items: Item[]) => void} shows these items, in this order
 */
export function keyedList(parent, keyOf, makeRow) {
  /** @type {Map<string | number, ReturnType<typeof makeRow>>} */
  const rows = new Map();
  return (items) => {
    const wanted = new Map(items.map((item, index) => [keyOf(item, index), item]));
    for (const [key, row] of rows) {
      if (wanted.has(key)) continue;
      row.node.remove();
      rows.delete(key);
    }
    let next = parent.firstElementChild;
    for (const [key, item] of wanted) {
      const row = rows.get(key) ?? makeRow(item);
      rows.set(key, row);
      row.update(item);
      if (row.node === next) next = next.nextElementSibling;
      else parent.insertBefore(row.node, next);
    }
  };
}

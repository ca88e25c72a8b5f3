// Strings become text nodes and never markup, so a program's text stays text.

/** The width of a character in a diagram, in pixels. */
export const CHARACTER_WIDTH = 7.9;

/**
 * @param {string} tag
 * @param {string} className
 * @param {...(Node | string)} children
 */
export function element(tag, className, ...children) {
  const node = document.createElement(tag);
  node.className = className;
  node.append(...children);
  return node;
}

/**
 * @param {string} tag
 * @param {Record<string, string | number>} attributes
 * @param {...(Node | string)} children
 */
export function shape(tag, attributes, ...children) {
  const node = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, String(value));
  node.append(...children);
  return node;
}

/** @param {string} selector */
export function find(selector) {
  return /** @type {HTMLElement} */ (document.querySelector(selector));
}

/** @param {string} selector */
export function findInput(selector) {
  return /** @type {HTMLInputElement} */ (document.querySelector(selector));
}

/**
 * Fills a section's container, and hides the section if that leaves it empty.
 * @param {string} section
 * @param {string} container
 * @param {Node[]} children
 */
export function fill(section, container, children) {
  find(section).hidden = children.length === 0;
  find(`${section} ${container}`).replaceChildren(...children);
}

/**
 * A line with a head at its second point.
 * @param {number} x1 @param {number} y1 @param {number} x2 @param {number} y2
 */
export function arrow(x1, y1, x2, y2) {
  const degrees = Math.atan2(y2 - y1, x2 - x1) * 180 / Math.PI;
  return shape("g", {},
    shape("line", { class: "arrow", x1, y1, x2, y2 }),
    shape("path", { class: "head", d: "M1 0L-7 4V-4Z", transform: `translate(${x2} ${y2}) rotate(${degrees})` }));
}

/**
 * Scrolls a box, and not the page, until a band of its content shows.
 * @param {HTMLElement} box @param {number} top @param {number} height
 */
export function reveal(box, top, height) {
  const isOutOfSight = top < box.scrollTop || top + height > box.scrollTop + box.clientHeight;
  if (isOutOfSight) box.scrollTop = top - box.clientHeight / 2;
}

/** @param {string} text @param {number} most */
export function shorten(text, most) {
  const characters = Array.from(text);
  if (characters.length <= most) return text;
  return `${characters.slice(0, most - 5).join("")}…${characters.slice(-4).join("")}`;
}

// Everything reaches the page as text nodes, so no file's name or content can become markup.

export const byId = (id) => document.getElementById(id);

export function element(tag, className, ...children) {
  const made = document.createElement(tag);
  if (className) made.className = className;
  made.append(...children);
  return made;
}

/** Leaves a text that is already right alone, so that a screen reader does not repeat it. */
export function setText(node, text) {
  if (node.textContent !== text) node.textContent = text;
}

/** `titles` maps each value to its text. */
export const options = (titles) => Object.entries(titles).map(([value, title]) => new Option(title, value));

export const motion = () => (matchMedia("(prefers-reduced-motion)").matches ? "instant" : "smooth");

/** A cleared drawing context in CSS pixels, as sharp as the display. */
export function surface(canvas) {
  const { clientWidth: width, clientHeight: height } = canvas;
  const dots = [width, height].map((length) => Math.round(length * devicePixelRatio));
  if (canvas.width !== dots[0] || canvas.height !== dots[1]) [canvas.width, canvas.height] = dots;
  const context = canvas.getContext("2d");
  context.resetTransform();
  context.clearRect(0, 0, ...dots);
  context.scale(devicePixelRatio, devicePixelRatio);
  return { context, width, height };
}

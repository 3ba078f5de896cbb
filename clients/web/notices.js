// Failures, shown over the picture.
import { find, iconButton, make } from "./dom.js";
import { sentence } from "./words.js";

const MOST_SHOWN = 3;

/**
 * A notice stays until it is dismissed, or another with its title takes its place.
 * @param {string} title what could not be done
 * @param {unknown} failure why
 */
export function notify(title, failure) {
  const list = find("notices");
  retract(title);
  const notice = make(
    "div",
    { class: "notice", "data-title": title },
    make("p", {}, make("strong", {}, title), sentence(failure)),
    iconButton("close", "Dismiss", () => notice.remove()),
  );
  list.append(notice);
  if (list.children.length > MOST_SHOWN) list.firstElementChild?.remove();
}

/** @param {string} title */
export function retract(title) {
  for (const notice of find("notices").querySelectorAll(".notice")) {
    if (notice.getAttribute("data-title") === title) notice.remove();
  }
}

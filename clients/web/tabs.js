// The panels' tabs. The library has a tab only on a narrow screen. Otherwise it has its own column.
import { find } from "./dom.js";

export class Tabs {
  #chosen = "library";
  #all = [...find("tabs").querySelectorAll("button")];

  constructor() {
    for (const tab of this.#all) {
      tab.addEventListener("click", () => this.show(panelOf(tab).id));
      tab.addEventListener("keydown", (event) => {
        const shown = this.#shown();
        const at = shown.indexOf(tab);
        const index = { ArrowLeft: at - 1, ArrowRight: at + 1, Home: 0, End: -1 }[event.key];
        if (index === undefined) return;
        event.preventDefault();
        const next = shown[(index + shown.length) % shown.length];
        next.click();
        next.focus();
      });
    }
    addEventListener("resize", () => this.#refresh());
    this.#refresh();
  }

  /** @param {string} panel */
  show(panel) {
    if (!this.#shown().includes(find(`tab-${panel}`, HTMLButtonElement))) return;
    this.#chosen = panel;
    this.#refresh();
    find(panel).parentElement?.scrollTo(0, 0);
  }

  #shown() {
    return this.#all.filter((tab) => getComputedStyle(tab).display !== "none");
  }

  #refresh() {
    const shown = this.#shown();
    const selected = shown.find((tab) => panelOf(tab).id === this.#chosen) ?? shown[0];
    for (const tab of this.#all) {
      const panel = panelOf(tab);
      tab.setAttribute("aria-selected", String(tab === selected));
      tab.tabIndex = tab === selected ? 0 : -1;
      panel.hidden = shown.includes(tab) && tab !== selected;
      panel.setAttribute("role", shown.includes(tab) ? "tabpanel" : "group");
      panel.setAttribute("aria-labelledby", tab.id);
    }
  }
}

/** @param {Element} tab */
function panelOf(tab) {
  return find(tab.getAttribute("aria-controls") ?? "");
}

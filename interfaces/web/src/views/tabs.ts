// The tabs beside the editor, which the arrow keys move between.
import { byId } from "./dom";

const TABS = ["learn", "data", "graph", "results"] as const;
export type Tab = (typeof TABS)[number];

export function showTab(chosen: Tab): void {
  for (const tab of TABS) {
    byId(`${tab}-tab`).ariaSelected = String(tab === chosen);
    byId(`${tab}-tab`).tabIndex = tab === chosen ? 0 : -1;
    byId(tab).hidden = tab !== chosen;
  }
}

export function startTabs(): void {
  TABS.forEach((tab, at) => {
    byId(`${tab}-tab`).onclick = () => showTab(tab);
    byId(`${tab}-tab`).onkeydown = ({ key }) => {
      const step = key === "ArrowRight" ? 1 : key === "ArrowLeft" ? -1 : 0;
      const next = TABS.at((at + step) % TABS.length);
      if (step === 0 || !next) return;
      showTab(next);
      byId(`${next}-tab`).focus();
    };
  });
}

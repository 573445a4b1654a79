// The lessons, the examples and the rest of the manual, whose models open with a click.
import { contents, type Exercise } from "../contents";
import { byId, element } from "./dom";
import { SAMPLER_LESSON, samplerLesson } from "./sampler_lesson";

const COURSE = "docs/learning/README.md";

export class ManualView {
  #exercises: Exercise[] = [];
  #leaving = new AbortController();

  constructor(onExercise: (exercise: Exercise, start: boolean) => unknown) {
    const select = byId<HTMLSelectElement>("page");
    const option = (value: string): HTMLElement =>
      element("option", { value }, contents.manual[value]?.title ?? "Watch the samplers");
    const pages = Object.keys(contents.manual);
    const lessons = pages.filter((path) => path.startsWith("docs/learning/") && path !== COURSE);
    const learning = [COURSE, ...lessons, SAMPLER_LESSON, "examples/README.md"];
    select.append(
      element("optgroup", { label: "Learning" }, ...learning.map(option)),
      element(
        "optgroup",
        { label: "Manual" },
        ...pages.filter((path) => !learning.includes(path)).map(option),
      ),
    );
    select.onchange = () => this.show(select.value);
    byId("lesson").onclick = (event) => {
      const { page, anchor, exercise, start } =
        (event.target as Element).closest<HTMLElement>("a, button")?.dataset ?? {};
      const chosen = this.#exercises[Number(exercise)];
      if (page) event.preventDefault();
      if (page) this.show(page, anchor);
      if (chosen) onExercise(chosen, start !== undefined);
    };
    this.show(COURSE);
  }

  show(path: string, anchor?: string): void {
    const page = contents.manual[path];
    this.#leaving.abort();
    this.#leaving = new AbortController();
    this.#exercises = page?.exercises ?? [];
    byId<HTMLSelectElement>("page").value = path;
    // This markup is the manual's own, made when the page was built.
    if (page) byId("lesson").innerHTML = page.html;
    else byId("lesson").replaceChildren(...samplerLesson(this.#leaving.signal));
    byId("learn").scrollTop = 0;
    if (anchor) byId(`section-${anchor}`)?.scrollIntoView();
  }
}

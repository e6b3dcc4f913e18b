// Small helpers for the page. Text is only ever set as text, as some of it comes from a visitor's file.

/** The one element that a selector finds. */
export const find = <Found extends HTMLElement>(selector: string): Found => document.querySelector(selector) as Found;

/** A new element, with some properties and children. */
export function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  properties: Partial<HTMLElementTagNameMap[Tag]> = {},
  ...children: (Node | string)[]
): HTMLElementTagNameMap[Tag] {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

/** A count, with its thousands marked. */
export const counted = (count: number): string => Math.round(count).toLocaleString('en-US');

/** Fills the body of a table. */
export function showRows(body: HTMLElement, rows: readonly (readonly string[])[]): void {
  body.replaceChildren(...rows.map((cells) => element('tr', {}, ...cells.map((cell) => element('td', {}, cell)))));
}

/** Shows a line of status, or an error's message. */
export function showStatus(status: HTMLElement, message: string | Error): void {
  status.classList.toggle('failed', typeof message !== 'string');
  status.textContent = typeof message === 'string' ? message : message.message;
}

/** Puts a chart in the place of the first child of `area`, without the labels that would overlap or be cut off. */
export function showPlot(area: HTMLElement, plot: Element): void {
  area.firstElementChild?.replaceWith(plot);
  const labels = [...plot.querySelectorAll('[aria-label="x-axis tick label"] text')];
  const [boxes, whole] = [labels.map((label) => label.getBoundingClientRect()), plot.getBoundingClientRect()];
  let free = whole.left;
  for (const [i, { left, right }] of boxes.entries())
    if (left < free || right > whole.right) labels[i].remove();
    else free = right + 6;
}

/** Runs a job at each `update`, but one at a time: the updates that come meanwhile are answered together, by the next run. */
export function latestOnly(
  job: () => Promise<void>,
  onError: (error: Error) => void,
): { update(): void; settled(): Promise<void> } {
  let running: Promise<void> | undefined;
  let isStale = false;
  async function run(): Promise<void> {
    while (isStale) {
      isStale = false;
      await job().catch(onError);
    }
    running = undefined;
  }
  return {
    update() {
      isStale = true;
      running ??= run();
    },
    settled: async () => running,
  };
}

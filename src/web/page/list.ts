import type { Entry } from '../messages';

/** Brings the list up to date. A row keeps its element, so that a change cannot take a click or the focus away. */
export function showList(list: HTMLElement, entries: Entry[], chosen: string | undefined): void {
  const items = new Map([...list.querySelectorAll('li')].map((item) => [item.dataset.key!, item]));
  for (const [key, item] of items) if (!entries.some((entry) => entry.key === key)) item.remove();
  entries.forEach((entry, index) => {
    const item = items.get(entry.key) ?? newItem(entry.key);
    if (list.children[index] !== item) list.insertBefore(item, list.children[index] ?? null);
    Object.assign(item.dataset, { state: entry.state, failed: entry.hasFailed });
    item.firstElementChild!.setAttribute('aria-current', String(entry.key === chosen));
    setText(item.querySelector('.title')!, `${entry.id} ${entry.title}`);
    setText(item.querySelector('.status')!, entry.status);
    setText(item.querySelector('.command')!, entry.command === entry.title ? '' : entry.command);
  });
}

export function setText(element: Element, text: string): void {
  if (element.textContent !== text) element.textContent = text;
}

function newItem(key: string): HTMLLIElement {
  const link = Object.assign(document.createElement('a'), { href: `#${key}` });
  link.append(
    ...['title', 'status', 'command'].map((className) => Object.assign(document.createElement('span'), { className })),
  );
  const item = document.createElement('li');
  item.dataset.key = key;
  item.append(link);
  return item;
}

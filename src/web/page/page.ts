/** The page: a list of terminals, and the chosen one. Whatever comes from a terminal is only ever set as text. */
import type { Entry, ListMessage } from '../messages';
import { connect } from './connection';
import { setText, showList } from './list';
import { ScreenView } from './screenView';

const element = (id: string) => document.getElementById(id)!;

const view = new ScreenView(element('viewport'), element('screen'));
let terminals: Entry[] = [];
let shown: string | undefined;

/** The one that the address names, or else the one that is on show, or else the newest that still runs. */
function choose(): Entry | undefined {
  const withKey = (key: string | undefined) => terminals.find((entry) => entry.key === key);
  return (
    withKey(location.hash.slice(1)) ??
    withKey(shown) ??
    terminals.findLast(({ state }) => state !== 'exited') ??
    terminals.at(-1)
  );
}

function update(): void {
  const chosen = choose();
  shown = chosen?.key;
  showList(element('list'), terminals, shown);
  element('empty').hidden = chosen !== undefined;
  element('bar').hidden = chosen === undefined;
  setText(element('chosen'), chosen ? `${chosen.id} · ${chosen.cols}×${chosen.rows} · ${chosen.command}` : '');
  view.show(shown);
}

function showConnection(text: string, isOffline: boolean): void {
  setText(element('connection'), text);
  document.body.classList.toggle('offline', isOffline);
}

let hasEnded = false;
connect<ListMessage>(
  'ws/terminals',
  {},
  {
    message(message) {
      ({ terminals } = message);
      hasEnded = false;
      setText(element('name'), message.name);
      document.title = `${message.name} · Agent Terminals`;
      showConnection('Live, read-only', false);
      update();
    },
    lost(ended) {
      hasEnded ||= ended;
      showConnection(hasEnded ? 'The server has stopped' : 'Reconnecting…', true);
    },
  },
);

addEventListener('hashchange', update);
element('zoom').addEventListener('click', () => {
  const wasPressed = element('zoom').getAttribute('aria-pressed') === 'true';
  element('zoom').setAttribute('aria-pressed', String(!wasPressed));
  view.setFits(wasPressed);
});

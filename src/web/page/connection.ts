const RETRY_MS = { first: 250, longest: 5000 };

export interface Handlers<Message> {
  message(message: Message): void;
  /** `ended` says that the server closed it on purpose. */
  lost?(ended: boolean): void;
}

/** Keeps a socket to our server open until the returned function is called. */
export function connect<Message>(path: string, query: Record<string, string>, handlers: Handlers<Message>): () => void {
  // Relative to the page, since a remote editor serves it below a path of its own.
  const url = new URL(path, location.href);
  url.protocol = url.protocol.replace('http', 'ws');
  url.search = location.search;
  for (const [name, value] of Object.entries(query)) url.searchParams.set(name, value);

  let delay = RETRY_MS.first;
  let socket: WebSocket;
  let timer: number | undefined;
  function open(): void {
    socket = new WebSocket(url);
    socket.onmessage = ({ data }) => {
      delay = RETRY_MS.first;
      handlers.message(JSON.parse(data as string) as Message);
    };
    socket.onclose = ({ code }) => {
      timer = setTimeout(open, delay);
      delay = Math.min(2 * delay, RETRY_MS.longest);
      handlers.lost?.(code === 1000);
    };
  }
  open();
  return () => {
    clearTimeout(timer);
    socket.onmessage = socket.onclose = null;
    socket.close();
  };
}

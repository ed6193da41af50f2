/** Whether a program usually has a shell at its far end, or is a shell that we have no integration for. */
export function isRelay(name: string): boolean {
  return /^(?:ssh|mosh-client|telnet|su|sudo|doas|docker|podman|kubectl|script|wsl|adb|m?ksh|t?csh|busybox)$/.test(
    name,
  );
}

/** Whether a program fills the screen and yet leads to a shell. */
export function isMultiplexer(name: string): boolean {
  return /^(?:tmux.*|screen|zellij)$/.test(name);
}

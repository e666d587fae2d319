/** Above this relative luminance, black text has more contrast than white. */
const LIGHT_ABOVE = 0.18;

/** The Homebridge UI has its theme colour in no variable, so it is read from one of its buttons. */
export function adoptThemeColor(): void {
  const probe = document.body.appendChild(document.createElement('button'));
  probe.className = 'btn btn-primary';
  const color = getComputedStyle(probe).backgroundColor;
  probe.remove();
  const [, ...channels] = /^rgb\((\d+), (\d+), (\d+)\)$/.exec(color) ?? [];
  if (channels.length === 0) return;
  const [red = 0, green = 0, blue = 0] = channels.map((channel) => ((Number(channel) / 255 + 0.055) / 1.055) ** 2.4);
  const luminance = 0.2126 * red + 0.7152 * green + 0.0722 * blue;
  document.body.style.setProperty('--theme', color);
  document.body.style.setProperty('--on-theme', luminance > LIGHT_ABOVE ? '#000' : '#fff');
}

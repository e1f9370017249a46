type Rgb = number[];

const BLACK = [0, 0, 0];
const WHITE = [255, 255, 255];
/** No background of the page or the dialog, tinted with an accent or not, is darker in light mode or lighter in dark mode. */
const HARDEST_BACKGROUNDS = { light: [228, 228, 228], dark: [52, 58, 64] };
/** What WCAG asks of text at level AA. */
const MIN_CONTRAST = 4.5;
const STEPS = 50;

export interface Accent {
  light: string;
  dark: string;
}

/** An owner's `#rgb` or `#rrggbb` for each mode, made darker or lighter only as far as text in it needs to be legible. */
export function accentOf(color: string): Accent {
  const digits = color.length === 4 ? color.replace(/\w/g, '$&$&') : color;
  const rgb = [...Buffer.from(digits.slice(1), 'hex')];
  return { light: legible(rgb, HARDEST_BACKGROUNDS.light, BLACK), dark: legible(rgb, HARDEST_BACKGROUNDS.dark, WHITE) };
}

function legible(color: Rgb, background: Rgb, extreme: Rgb): string {
  const shades = Array.from({ length: STEPS }, (_, step) =>
    color.map((channel, at) => Math.round(channel + ((extreme[at] - channel) * step) / STEPS)),
  );
  const shade = shades.find((one) => contrast(one, background) >= MIN_CONTRAST) ?? extreme;
  return `#${Buffer.from(shade).toString('hex')}`;
}

function contrast(one: Rgb, other: Rgb): number {
  const ratio = (luminance(one) + 0.05) / (luminance(other) + 0.05);
  return Math.max(ratio, 1 / ratio);
}

function luminance(color: Rgb): number {
  const [red, green, blue] = color.map((channel) => {
    const share = channel / 255;
    return share <= 0.04045 ? share / 12.92 : ((share + 0.055) / 1.055) ** 2.4;
  });
  return 0.2126 * red + 0.7152 * green + 0.0722 * blue;
}

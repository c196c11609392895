import { SingleBar } from 'cli-progress';

/** A result. */
export function print(line: string): void {
  process.stdout.write(`${line}\n`);
}

/** Progress, or a fault. */
export function note(line: string): void {
  process.stderr.write(`${line}\n`);
}

/** Text from a file or a wiki, without the characters that would command a terminal. */
export function plain(text: string): string {
  return text.replace(/\p{Cc}/gu, ' ');
}

export function counted(count: number, noun: string): string {
  return `${count.toLocaleString('en')} ${noun}${count === 1 ? '' : 's'}`;
}

/** A bar on a terminal; elsewhere, a line every few seconds. */
export function progressBar(title: string, total: number): SingleBar {
  const bar = new SingleBar({
    format: `${title} [{bar}] {percentage}% {step}`,
    stream: process.stderr,
    noTTYOutput: true,
    notTTYSchedule: 5000,
    clearOnComplete: true,
  });
  bar.start(total, 0, { step: '' });
  return bar;
}

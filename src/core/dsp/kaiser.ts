/** The Kaiser window and the ideal low-pass response, from which the filters and the spectra are made. */

function bessel(x: number): number {
  let sum = 1;
  for (let k = 1, term = 1; term > sum * 1e-14; k++) {
    term *= (x * x) / (4 * k * k);
    sum += term;
  }
  return sum;
}

/** The window over -1 to 1. A filter made with it stops about 9 * (beta + 1) dB. */
export function kaiser(beta: number): (position: number) => number {
  const centre = bessel(beta);
  return (position) => (Math.abs(position) > 1 ? 0 : bessel(beta * Math.sqrt(1 - position * position)) / centre);
}

/** The impulse response of an ideal low-pass filter; `cutoff` is in cycles for each unit of `time`. */
export function lowPass(cutoff: number, time: number): number {
  return time === 0 ? 2 * cutoff : Math.sin(2 * Math.PI * cutoff * time) / (Math.PI * time);
}

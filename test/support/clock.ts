/** Lets a test move the clock of everything in its process, by seconds. It still runs by itself. */
export function movableClock() {
  const real = Date.now.bind(Date);
  let ahead = 0;
  beforeEach(() => {
    ahead = 0;
    Date.now = () => real() + ahead;
  });
  afterEach(() => {
    Date.now = real;
  });
  return (seconds) => void (ahead += Math.round(seconds * 1000));
}

const ANY_RUN = -1;
const ANY_ONE = -2;

/** The test of LIKE. It goes back only to the latest `%`, so no pattern can take exponential time as a RegExp might. */
export function likeTest(pattern: string, escapeWith?: string): (text: string) => boolean {
  const steps: number[] = [];
  let isEscaped = false;
  for (const letter of pattern) {
    const code = letter.codePointAt(0) as number;
    if (isEscaped) steps.push(code);
    else if (letter !== escapeWith) steps.push(letter === "%" ? ANY_RUN : letter === "_" ? ANY_ONE : code);
    isEscaped = !isEscaped && letter === escapeWith;
  }
  if (isEscaped) return () => false;

  return (text) => {
    let [step, at, runStep, runAt] = [0, 0, -1, 0];
    while (at < text.length) {
      const code = text.codePointAt(at) as number;
      if (steps[step] === ANY_RUN) {
        runStep = ++step;
        runAt = at;
      } else if (steps[step] === code || steps[step] === ANY_ONE) {
        step++;
        at += code > 0xffff ? 2 : 1;
      } else if (runStep < 0) return false;
      else {
        step = runStep;
        runAt += (text.codePointAt(runAt) as number) > 0xffff ? 2 : 1;
        at = runAt;
      }
    }
    while (steps[step] === ANY_RUN) step++;
    return step === steps.length;
  };
}

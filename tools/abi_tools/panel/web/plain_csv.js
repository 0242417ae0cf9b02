// An exported folder has no server, and the full reader needs numpy. So there a recording must be in the
// plain form that `abi record` writes. Anything else is refused, never guessed at.

const FRAME_S = 0.01;
const COLUMN = /^(?:((?:right|left)_(?:arm|ankle|wrist|foot|finger|toe)|cuff)_mmhg|(ecg))$/;
const NUMBER = /^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i;
const LIMITS = { cuff: [-100, 600], ecg: [-2e6, 2e6] };

function refuse(cause) {
  throw new Error(
    `${cause}. This copy of the panel reads only plain CSV at 100 Hz, with a header such as time_s,cuff_mmhg; ` +
      "“abi panel” and “abi analyze” read many more forms",
  );
}

/** Gives the sites, and their frames in hundredths of a mmHg and thousandths of the ECG's unit. */
export function readPlainCsv(text) {
  if (!text.trim()) throw new Error("the file is empty");
  const [titles, ...rows] = text.trim().split(/\r?\n/).map((line) => line.split(",").map((cell) => cell.trim()));
  const columns = titles.flatMap((title, at) => {
    const [, cuff, ecg] = COLUMN.exec(title) ?? [];
    return cuff || ecg ? [{ at, site: cuff ?? ecg, scale: ecg ? 1000 : 100, limits: LIMITS[ecg ?? "cuff"] }] : [];
  });
  const sites = columns.map((column) => column.site);
  const cuffs = sites.filter((site) => site !== "ecg");
  if (!titles.includes("time_s") || !cuffs.length) refuse("the first line does not name time_s and a cuff");
  if (new Set(sites).size < sites.length || (cuffs.includes("cuff") && cuffs.length > 1)) {
    refuse("the columns do not each name a different limb");
  }
  // A cuff that is left out silently could be the higher arm, or the diseased leg.
  const unread = titles.find((title) => /arm|ankle|wrist|foot|finger|toe|cuff/i.test(title) && !COLUMN.test(title));
  if (unread) refuse(`the column “${unread.slice(0, 60)}” is not named like right_arm_mmhg`);
  if (rows.length < 2) throw new Error("the file has fewer than two samples");

  const timeAt = titles.indexOf("time_s");
  const frames = new Int32Array(rows.length * columns.length);
  rows.forEach((cells, row) => {
    const line = `line ${row + 2}`;
    if (cells.length !== titles.length) refuse(`${line} has ${cells.length} cells under a header of ${titles.length}`);
    const number = (at) => (NUMBER.test(cells[at]) ? Number(cells[at]) : refuse(`${line} has no number under ${titles[at]}`));
    if (Math.abs(number(timeAt) - rows[0][timeAt] - row * FRAME_S) > FRAME_S / 10) {
      refuse(`${line} is not 0.01 s after the line before`);
    }
    columns.forEach(({ at, scale, limits: [lowest, highest] }, column) => {
      const value = number(at);
      if (value < lowest || value > highest) refuse(`${line} has a value under ${titles[at]} beyond any sensor's range`);
      frames[row * columns.length + column] = Math.round(value * scale);
    });
  });
  return { sites, frames };
}

// Runs AUTO-07p's compiled program directly, so that the time of its Python front end is not counted.
import { execFileSync } from "node:child_process";
import { copyFileSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { scratch, time } from "./measure.mjs";

const LIBRARY = join(process.env.AUTO_DIR ?? "/usr/lib/auto-07p", "lib");
/** AUTO's codes for the special points that are compared. @type {Record<number, string>} */
const TYPES = { 2: "fold", 3: "hopf", 5: "cycle-fold", 7: "period-doubling", 8: "torus" };

/** `start` is near an equilibrium at b = `value`. @param {import("./models.mjs").Workload} workload */
export function compile({ rates, start, value }) {
  const names = Object.keys(rates);
  const fortran = (/** @type {string} */ rate) => rate.replace(/\d+\.\d+/g, "$&d0");
  const unused = ["BCND", "ICND", "FOPT", "PVLS"].map((name) => `SUBROUTINE ${name}\nEND`);
  const source = `SUBROUTINE FUNC(NDIM,U,ICP,PAR,IJAC,F,DFDU,DFDP)
DOUBLE PRECISION U(*),PAR(*),F(*),DFDU(*),DFDP(*),b,${names}
b=PAR(1); ${names.map((name, i) => `${name}=U(${i + 1})`).join("; ")}
${Object.values(rates).map((rate, i) => `F(${i + 1})=${fortran(rate)}`).join("\n")}
END
SUBROUTINE STPNT(NDIM,U,PAR,T)
DOUBLE PRECISION U(*),PAR(*),T
PAR(1)=${value}d0; ${start.map((it, i) => `U(${i + 1})=${it}d0`).join("; ")}
END
${unused.join("\n")}\n`;
  writeFileSync(join(scratch, "model.f90"), source);
  execFileSync("sh", ["-c", 'gfortran -O2 -fopenmp -ffree-line-length-none model.f90 "$0"/*.o -o model', LIBRARY], { cwd: scratch });
}

/**
 * Follows equilibria from the start, or cycles from the Hopf point labelled `from` in the run before.
 * @param {import("./models.mjs").Workload} workload
 * @param {number} [from]
 */
export function follow({ start, range }, from) {
  if (from) copyFileSync(join(scratch, "fort.8"), join(scratch, "fort.3"));
  const problem = from ? `IPS=2, IRS=${from}, ICP=[1,11], ISP=2, DSMAX=0.5` : "IPS=1, IRS=0, ICP=[1], ISP=1, DSMAX=0.05";
  const method = "ILP=1, ISW=1, NTST=50, NCOL=4, IAD=3, NMX=2000, NPR=2000, JAC=0, IID=0, MXBF=0, DS=0.01, DSMIN=1e-8, IADS=1";
  const ends = `EPSL=1e-8, EPSU=1e-8, EPSS=1e-7, UZSTOP={1:[${range[0] - 1e-3},${range[1]}]}`;
  writeFileSync(join(scratch, "fort.2"), `NDIM=${start.length}, ${problem}\n${method}\n${ends}\n`);
  const ms = time(() => execFileSync("./model", { cwd: scratch, env: { OMP_NUM_THREADS: "1" }, stdio: "ignore" }), 9);
  const rows = readFileSync(join(scratch, "fort.7"), "utf8").split("\n").map((row) => row.trim().split(/\s+/).map(Number));
  const points = rows.filter((row) => row[0] && TYPES[row[2] % 10]).map((row) => ({ type: TYPES[row[2] % 10], label: row[3], value: row[4], period: Number(row.at(-1)) }));
  return { ms, points };
}

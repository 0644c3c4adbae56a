import type { Module } from "tactus";
import { withTestbench } from "tactus/sim";
import { overlay } from "../../rmt/config.js";
import { type BarrelOptions, refuseBarrel, refuseGiven } from "../config.js";
import type { Stages } from "../stages.js";
import { motionCore, type MotionPorts, type MotionShape } from "./pipeline.js";
import { MOST_MOTION_THREADS, searchProgram } from "./program.js";
import { MACROBLOCK, type SearchArea, searchMemory } from "./search.js";
import { type FramePair, movedTexture, searchTestbench } from "./testbench.js";

export const MOTION_STAGES: Stages = { select: 3, fetch: 6, read: 3, execute: 4, data: 28, write: 3 };
const SHORT_STAGES: Stages = { select: 1, fetch: 2, read: 2, execute: 2, data: 2, write: 1 };
const SHORT_THREADS = 4;

/** The motion-search processor with its program, and a testbench that searches `frames`. On a board it has no trace. */
export function motionDesign(
  options: BarrelOptions,
  traced: boolean,
  frames: FramePair = movedTexture(1, 5, -3),
): Module<MotionPorts> {
  refuseGiven(options, ["depth", "execute", "multiplier", "counters", "promptBus", "instructionCache", "dataCache"]);
  const isShort = options.preset === "motion-fpga";
  const stages = overlay(isShort ? SHORT_STAGES : MOTION_STAGES, options.stages);
  const { threads = isShort ? SHORT_THREADS : MOST_MOTION_THREADS } = options;
  const area = overlay<SearchArea>({ width: 64, height: 64, rangeX: 16, rangeY: 16 }, options.search);
  if (threads > MOST_MOTION_THREADS)
    refuseBarrel(`the motion-search processor has at most ${MOST_MOTION_THREADS} threads`);
  if (stages.fetch < 2) refuseBarrel("the motion-search processor needs stages.fetch to be at least 2");
  for (const [name, value] of Object.entries(area)) {
    const unit = name.startsWith("range") ? MACROBLOCK / 2 : MACROBLOCK;
    if (value % unit !== 0) refuseBarrel(`search.${name} is ${value}, which is not a multiple of ${unit}`);
  }
  const shape: MotionShape = {
    stages,
    threads,
    addressBits: searchMemory(area).addressBits,
    program: searchProgram(area).words(),
  };
  return withTestbench(motionCore(shape, traced), (tb, io) => searchTestbench(tb, io, shape, area, frames));
}

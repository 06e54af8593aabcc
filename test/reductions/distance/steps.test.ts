import { describe, expect, it } from "vitest";
import { GRS80 } from "../../../src/geodesy/ellipsoid.js";
import { geodesicFrom } from "../../../src/geodesy/geodesic-line.js";
import {
  astronomicToGeodetic,
  geodeticToAstronomic,
  skewNormalCorrection,
  zenithCorrection,
} from "../../../src/reductions/direction/corrections.js";
import { groupRefractiveIndex, readingToSlope, slopeToReading } from "../../../src/reductions/distance/meteo.js";
import * as step from "../../../src/reductions/distance/steps.js";
import { seeded } from "../../support/run.js";
import { along, arcSeconds, RAD, sighted, slopeBetween } from "../../support/survey.js";

describe("the papers' tables", () => {
  it.each([
    [10, "1.6"],
    [100, "16"],
    [500, "78"],
    [1000, "157"],
    [2000, "314"],
  ])("Baselga and Olsen's Table 3: %d m of height is worth %s mm/km", (h, printed) => {
    const reduced = step.chordToEllipsoid(step.slopeToChord(1000, { h1: h, h2: h }, 6371000), 6371000);
    expect(((1000 - reduced) * 1000).toFixed(h === 10 ? 1 : 0)).toBe(printed);
  });

  it("Vasilca's Table 9: Borșa to Prislop, with the height factor that the table leaves out", () => {
    const R = 6366640.26;
    expect(step.chordToEllipsoid(step.slopeToChord(15400, { h1: 673, h2: 1416 }, R), R)).toBeCloseTo(15379.547, 3);
  });

  it.each([
    [6366640.26, 15400, 743, 15382.069],
    [6366640.26, 39900, -581, 39895.834],
    [6367375.902, 45900, 605, 45896.112],
    [6367375.902, 41600, -993, 41588.221],
    [6367427.035, 12100, 513, 12089.122],
    [6367427.035, 9350, -437, 9339.783],
    [6367276.161, 144000, -119, 144003.02],
    [6367276.161, 130000, 149, 130002.173],
  ])("Vasilca's Table 9 as printed, with no height factor: R %d, %d m", (R, slope, rise, printed) => {
    const chord = Math.sqrt(slope ** 2 - rise ** 2);
    expect(Math.abs(step.chordToEllipsoid(chord, R) - printed)).toBeLessThan(0.001);
  });
});

describe("the steps of a distance", () => {
  const start = [-4, 45];
  const line = geodesicFrom(GRS80, start, 0, 50000);
  const radius = step.lineRadius(GRS80, line);
  const setup = { h1: 0, h2: 4000, hi: 1.6, ht: 2.15 };
  const slope = slopeBetween([...start, 1.6], [...line.end, 4002.15]);

  it("match straight lines in space on the steepest, longest line", () => {
    expect(step.slopeToMarks(slope, setup, radius)).toBeCloseTo(slopeBetween(start, [...line.end, 4000]), 5);
    expect(step.slopeToChord(slope, setup, radius)).toBeCloseTo(slopeBetween(start, line.end), 4);
    expect(step.chordToEllipsoid(step.slopeToChord(slope, setup, radius), radius)).toBeCloseTo(50000, 4);
  });

  it("lift a geodesic to the length of the curve above it", () => {
    const above = (length) => [...along(start, 0, length), 2000];
    let sum = 0;
    for (let length = 0; length < 50000; length += 50) sum += slopeBetween(above(length), above(length + 50));
    expect(step.ellipsoidToChs(50000, 2000, radius)).toBeCloseTo(sum, 4);
  });

  it("each have an inverse", () => {
    expect(step.marksToSlope(step.slopeToMarks(slope, setup, radius), setup, radius)).toBeCloseTo(slope, 8);
    expect(step.chordToSlope(step.slopeToChord(slope, setup, radius), setup, radius)).toBeCloseTo(slope, 8);
    expect(step.ellipsoidToChord(step.chordToEllipsoid(slope, radius), radius)).toBeCloseTo(slope, 8);
    expect(step.chsToEllipsoid(step.ellipsoidToChs(slope, 900, radius), 900, radius)).toBeCloseTo(slope, 8);
  });

  it("name the direction of their factors", () => {
    expect(step.groundToGridFactor(0.9996, 637.1, 6371000)).toBeCloseTo(0.9996 / 1.0001, 14);
    expect(step.gridToGroundFactor(0.9996, 637.1, 6371000)).toBeCloseTo(1.0001 / 0.9996, 14);
  });

  it("refuse the impossible, and take a plumb sight", () => {
    expect(() => step.slopeToChord(10, { h1: 100, h2: 111 }, radius)).toThrow(/10 m, is shorter than .* 11 m/);
    expect(() => step.slopeToChord(-1, setup, radius)).toThrow(/negative/);
    expect(() => step.slopeToChord(Number.NaN, setup, radius)).toThrow(/must be a number/);
    expect(step.slopeToChord(0.3, { h1: 100.1, h2: 100.4 }, radius)).toBeCloseTo(0, 5);
  });
});

describe("the weather", () => {
  const ppm = (weather, instrument) => (readingToSlope(1000, weather, instrument) - 1000) * 1000;

  it("gives IAG's refractivity of dry standard air", () => {
    // 287.6155 + 4.88660 / 0.85² + 0.06800 / 0.85⁴
    const index = groupRefractiveIndex({ temperature: 0, pressure: 1013.25, humidity: 0 }, 0.85);
    expect((index - 1) * 1e6).toBeCloseTo(294.5092, 4);
  });

  it("takes 11.27 e / T for the vapour, which saturates at 23.4 hPa at 20 °C", () => {
    const [dry, wet] = [0, 100].map((humidity) => groupRefractiveIndex({ temperature: 20, pressure: 1000, humidity }));
    expect((dry - wet) * 1e6).toBeCloseTo((11.27 * 23.4) / 293.15, 2);
  });

  it("is nothing in the reference air, and about 1 ppm for 1 °C or 3.5 hPa", () => {
    expect(ppm({ temperature: 12, pressure: 1013.25 })).toBeCloseTo(0, 9);
    expect(ppm({ temperature: 13, pressure: 1013.25 })).toBeCloseTo(1, 1);
    expect(ppm({ temperature: 12, pressure: 1009.75 })).toBeCloseTo(1, 1);
  });

  it("follows the instrument, and can be undone", () => {
    const [weather, instrument] = [
      { temperature: 0, pressure: 1013.25, humidity: 0 },
      { wavelength: 0.85, referenceIndex: 1.000275 },
    ];
    expect(ppm(weather, instrument)).toBeCloseTo((275 - 294.5092) / 1.0002945, 3);
    expect(slopeToReading(readingToSlope(1234, weather, instrument), weather, instrument)).toBeCloseTo(1234, 10);
  });

  it("refuses values in the wrong unit", () => {
    expect(() => ppm({ temperature: 288, pressure: 1000 })).toThrow(/temperature is 288/);
    expect(() => ppm({ temperature: 15, pressure: 29.92 })).toThrow(/pressure is 29.92/);
    expect(() => ppm({ temperature: 15, pressure: 1000 }, { wavelength: 658 })).toThrow(/wavelength is 658/);
  });
});

describe("directions, against sights in space", () => {
  const random = seeded(5);
  const sights = Array.from({ length: 300 }, () => {
    const station = [0, 120 * random() - 60, 2000 * random()];
    const [azimuth, length] = [360 * random(), 8000 + 42000 * random()];
    const target = [...along(station, azimuth, length), 4000 * random()];
    return { station, target, azimuth, length, xi: 40 * random() - 20, eta: 40 * random() - 20 };
  });

  it("remove the deflection of the vertical", () => {
    for (const { station, target, xi, eta } of sights) {
      const lat = station[1];
      const seen = sighted(station, target, [eta / 3600 / Math.cos(lat * RAD), lat + xi / 3600]);
      const [truth, sight] = [sighted(station, target), { lat, xi, eta, zenith: seen.zenith }];
      expect(Math.abs(arcSeconds(astronomicToGeodetic(seen.azimuth, sight), truth.azimuth))).toBeLessThan(0.01);
      expect(Math.abs(arcSeconds(geodeticToAstronomic(truth.azimuth, sight), seen.azimuth))).toBeLessThan(0.01);
      expect(Math.abs(arcSeconds(seen.zenith, truth.zenith) + zenithCorrection(seen.azimuth, sight))).toBeLessThan(
        0.01,
      );
    }
  });

  it("bring a sight on a high target to the geodesic", () => {
    for (const { station, target, azimuth, length } of sights) {
      const correction = skewNormalCorrection(GRS80, { lat: station[1], azimuth, length, targetHeight: target[2] });
      expect(Math.abs(arcSeconds(sighted(station, target).azimuth, azimuth) + correction)).toBeLessThan(0.003);
    }
  });
});

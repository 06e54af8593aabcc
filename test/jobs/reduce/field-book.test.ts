import { parse } from "csv-parse/sync";
import { describe, expect, test } from "vitest";
import { adjustCsv, adjustNetwork, reduceCsv, SurveyGrid } from "../../../src/index.js";
import { workspace } from "../../support/layers.js";
import { groundgrid, seeded } from "../../support/run.js";
import { along, between, RAD, sighted, slopeBetween } from "../../support/survey.js";

const UTM = new SurveyGrid("EPSG:25830");
const US_FOOT = 1200 / 3937;
const csv = (rows) => `${rows.map((row) => row.join(",")).join("\n")}\n`;
const raised = ([lon, lat, h], by) => [lon, lat, h + by];

/** What a levelled instrument reads. The ray is an arc, which leaves its chord by half the angle that it turns through. */
function sight(a, b, { hi = 0, ht = 0, k = 0, face = 1, zero = 0 } = {}) {
  const [from, to] = [raised(a, hi), raised(b, ht)];
  const { azimuth, zenith } = sighted(from, to);
  const slope = slopeBetween(from, to);
  const seen = zenith - (k * slope * Math.sin(zenith * RAD)) / (2 * 6_371_000) / RAD;
  return { slope, zenith: face === 1 ? seen : 360 - seen, direction: (azimuth - zero + 360 + (face - 1) * 180) % 360 };
}

function* scenes(count) {
  const random = seeded(7);
  for (let i = 0; i < count; i++) {
    const a = [-5 + 4 * random(), 37 + 6 * random(), 1800 * random() + 1700];
    const [slope, steep] = [i < 8 ? 3000 : 20 + 2980 * random(), (i < 8 ? (-1) ** i : 2 * random() - 1) * 30 * RAD];
    const b = [...along(a, 360 * random(), 500 + 2000 * random()), a[2] + 50 * random()];
    const n = [...along(a, 360 * random(), slope * Math.cos(steep)), a[2] + slope * Math.sin(steep)];
    const setup = {
      hi: 1 + random(),
      ht: 3 * random(),
      k: [0, 0.13, 0.2][i % 3],
      face: 1 + (i % 4 > 1),
      zero: 360 * random(),
    };
    yield { a, b, n, setup };
  }
}

async function reduce(text, options) {
  const { path, text: read } = workspace({ "in.csv": text });
  const summary = await reduceCsv(path("in.csv"), path("out.csv"), { from: "EPSG:4258", to: "EPSG:25830", ...options });
  return { rows: parse(read("out.csv"), { columns: true }), summary, codes: summary.warnings.map(({ code }) => code) };
}

async function adjust(points, sights, options) {
  const { path, text } = workspace({ "points.csv": points, "sights.csv": sights });
  const summary = await adjustCsv(path("points.csv"), path("sights.csv"), path("out.csv"), {
    crs: "EPSG:25830",
    ...options,
  });
  return {
    ...summary,
    rows: parse(text("out.csv"), { columns: true }),
    codes: summary.warnings.map(({ code }) => code),
  };
}

describe("sights from 3D geometry, up to 3 km long and 30° steep, on either face", () => {
  test("give back their points through adjust, within 0.5 mm", () => {
    for (const { a, b, n, setup } of scenes(60)) {
      const observations = [b, n].flatMap((target, row) =>
        Object.entries(sight(a, target, { ...setup, face: row ? setup.face : 1 })).map(([type, value]) => ({
          type,
          value,
          row,
          from: "A",
          to: "BN"[row],
          hi: setup.hi,
          ht: setup.ht,
        })),
      );
      const known = [a, b].map((point, i) => ({
        id: "AB"[i],
        position: UTM.fromGeodetic(point),
        height: point[2],
        fixed: true,
      }));
      const { position, height } = adjustNetwork(UTM, known, observations, { refraction: setup.k }).points[2];
      expect(between(UTM.toGeodetic(position), n).length).toBeLessThan(0.0005);
      expect(Math.abs(height - n[2])).toBeLessThan(0.0005);
    }
  });

  test("give the geodesic and the far height through reduce, with no h2", async () => {
    const all = [...scenes(60)].filter(({ setup }) => setup.k === 0.13);
    const lines = all.map(({ a, n, setup }) => {
      const { slope, zenith } = sight(a, n, setup);
      return [...a, n[0].toFixed(4), n[1].toFixed(4), slope, zenith, setup.hi, setup.ht];
    });
    const { rows, codes } = await reduce(csv([["x1,y1,h1,x2,y2,slope,zenith,hi,ht"], ...lines]));
    for (const [i, { a, n }] of all.entries()) {
      const found = [rows[i].d_ell, rows[i].h2, rows[i].dh].map(Number);
      expect(found).toEqual([between(a, n).length, n[2], n[2] - a[2]].map((value) => expect.closeTo(value, 3)));
    }
    expect(codes).toEqual([]);
  });
});

describe("adjust", () => {
  const POINTS = "id,x,y,h,fixed\nA,440000,4474000,650,yes\nB,440900,4474150,660,yes\nN,,,,no\n";
  const [a, b, n] = [
    [440_000, 4_474_000, 650],
    [440_900, 4_474_150, 660],
    [440_350, 4_474_820, 770],
  ].map(([x, y, h]) => [...UTM.toGeodetic([x, y]), h]);
  const book = (...sights) =>
    csv([["from,to,slope,zenith,direction"], ...sights.map(([to, read]) => ["A", to, ...Object.values(read)])]);
  const isN = ({ points }) =>
    expect([...points[2].position, points[2].height]).toEqual(
      [440_350, 4_474_820, 770].map((value) => expect.closeTo(value, 3)),
    );

  test("carries a height past --height, and states its deviation", async () => {
    const result = await adjust(POINTS, book(["B", sight(a, b)], ["N", sight(a, n)]), { height: 650, refraction: 0 });
    isN(result);
    // 3″ over the level distance, and the slope's 3.8 mm by the cosine of the zenith angle.
    expect([Number(result.rows[2].h), Number(result.rows[2].sd_h)]).toEqual([
      770,
      expect.closeTo(Math.hypot((892 * 3) / 206_265, 0.0038 * 0.133), 4),
    ]);
  });

  test("tells from a target on both faces whether the book has reduced its directions", async () => {
    for (const isReduced of [false, true]) {
      const second = (target) => ({
        ...sight(a, target, { face: 2 }),
        ...(isReduced && { direction: sight(a, target).direction }),
      });
      const result = await adjust(POINTS, book(["B", sight(a, b)], ["B", second(b)], ["N", second(n)]), {
        refraction: 0,
      });
      isN(result);
      expect(result.codes).toEqual([]);
    }
    expect((await adjust(POINTS, book(["B", sight(a, b)], ["N", sight(a, n, { face: 2 })]))).codes).toEqual([
      "FACE_ASSUMED",
    ]);
  });

  test("takes a zenith angle as a row of its own, with its slope's hi and ht", async () => {
    const [back, fore] = [b, n].map((target) => sight(a, target, { hi: 1.5, ht: 2 }));
    const rows = [
      ["B,direction", back.direction],
      ["N,direction", fore.direction],
      ["N,slope", fore.slope, 1.5, 2],
      ["N,zenith", fore.zenith],
    ];
    isN(
      await adjust(
        POINTS,
        csv([["from,to,type,value,hi,ht"], ...rows.map((row) => ["A", row[0], row[1], row[2], row[3]])]),
        { refraction: 0 },
      ),
    );
  });

  test("carries heights above the geoid where those are given, as a levelled instrument does", async () => {
    const { points } = await adjust(POINTS, book(["B", sight(a, b)], ["N", sight(a, n)]), {
      refraction: 0,
      heightType: "orthometric",
    });
    expect(points.map(({ height }) => height)).toEqual([650, 660, expect.closeTo(770, 2)]);
  });

  test("says where no height can be carried", async () => {
    const flat = POINTS.replace(/,6\d0,/g, ",,");
    const sights = book(["B", sight(a, b)], ["N", sight(a, n)]);
    await expect(adjust(flat, sights)).rejects.toMatchObject({ code: "HEIGHT_MISSING" });
    const held = await adjust(flat, sights, { height: 650, refraction: 0 });
    isN(held);
    expect(held.codes).toEqual(["HEIGHT_HELD"]);
  });
});

describe("feet", () => {
  const grid = new SurveyGrid("EPSG:2232");
  const a = [-105, 39.7, 1600];
  const [b, n] = [
    [...along(a, 80, 2000), 1650],
    [...along(a, 10, 2500), 1900],
  ];
  const feet = (metres) => metres / US_FOOT;
  const line = (header) =>
    csv([
      [header],
      [...grid.fromGeodetic(a), feet(a[2]), ...grid.fromGeodetic(n), feet(n[2]), feet(slopeBetween(a, n))],
    ]);
  const plane = { from: "EPSG:2232", to: undefined };

  test.each([
    ["x1,y1,h1,x2,y2,h2,slope (ft)", {}],
    ["x1,y1,h1_ft,x2,y2,h2_ft,slope_usft", {}],
    ["x1,y1,h1,x2,y2,h2,slope", { lengthUnit: "us-ft" }],
  ])("go into reduce and come out: %s", async (header, options) => {
    const { rows, summary } = await reduce(line(header), { ...plane, ...options });
    expect([Number(rows[0].d_ell), summary.lengthUnit]).toEqual([expect.closeTo(feet(2500), 3), "us-ft"]);
  });

  test("of the two kinds are never mixed up", async () => {
    const header = "x1,y1,h1,x2,y2,h2,slope";
    await expect(reduce(line(`${header} (ft)`), { from: "EPSG:25830" })).rejects.toThrow(
      /lengthUnit: "ft" for international/,
    );
    await expect(reduce(line(`${header} (ftUS)`), { ...plane, lengthUnit: "ft" })).rejects.toThrow(
      /"lengthUnit" says ft/,
    );
    await expect(reduce(line(header.replace("x1", "x1 (m)")), plane)).rejects.toMatchObject({ code: "CRS_CONFLICT" });
    expect((await reduce(line(header), { ...plane, lengthUnit: "ft" })).codes).toEqual(["FEET_DIFFER"]);
  });

  test("go into adjust and come out", async () => {
    const points = csv([
      ["id,x,y,h (ft)"],
      ...[a, b].map((point, i) => ["AB"[i], ...grid.fromGeodetic(point), feet(point[2])]),
    ]);
    const sights = [b, n].map((target, i) => {
      const { slope, zenith, direction } = sight(a, target, { hi: 1.5 });
      return ["A", "BN"[i], feet(slope), zenith, direction, feet(1.5)];
    });
    const found = await adjust(points, csv([["from,to,slope (ft),zenith,direction,HI_ft"], ...sights]), {
      crs: "EPSG:2232",
      refraction: 0,
    });
    expect([...found.points[2].position, found.points[2].height]).toEqual(
      [...grid.fromGeodetic(n), feet(1900)].map((value) => expect.closeTo(value, 2)),
    );
    expect(found.observations.find(({ type }) => type === "slope").value).toBeCloseTo(sights[0][2], 8);
  });
});

describe("a column that nearly matches an optional one", () => {
  const [a, n] = [
    [-5.1, 40.3, 1684],
    [...along([-5.1, 40.3], 38, 1825), 1521],
  ];
  const table = (names) =>
    csv([[`x1,y1,h1,x2,y2,h2,slope,${names}`], [...a, ...n, sight(a, n, { hi: 1.52, ht: 2.6 }).slope, 1.52, 2.6]]);

  test.each(["HI_m,HT_m", "hi m,ht.m", "Instrument height,Target height (m)", "IH,TH"])(
    "is read: %s",
    async (names) => {
      const { rows, codes } = await reduce(table(names));
      expect([Number(rows[0].d_ell), codes]).toEqual([expect.closeTo(1825, 3), []]);
    },
  );

  test.each(["hi_1,note", "note,prism", "zenit,note", "V angle,note", "azimut,note", "humidty,note"])(
    "or is named: %s",
    async (names) => {
      expect((await reduce(table(names))).codes).toEqual(["COLUMN_UNUSED"]);
    },
  );

  test("or refused for its unit", async () => {
    await expect(reduce(table("hi_cm,ht"))).rejects.toMatchObject({ code: "BAD_CSV", field: "hi_cm" });
  });
});

test("a stake-out gives the zenith angle to set, and a zenith angle that belies h2 is warned of", async () => {
  const [{ a, n }] = scenes(1);
  const { slope, zenith } = sight(a, n, { k: 0.13 });
  const staked = await reduce(csv([["x1,y1,h1,x2,y2,h2,zenith"], [...a, ...n, ""]]), { stakeOut: true });
  expect(Number(staked.rows[0].zenith)).toBeCloseTo(zenith, 5);
  const { status, stderr } = groundgrid(["reduce", "-", "-", "--from", "EPSG:4258", "--to", "utm"], {
    input: csv([["x1,y1,h1,x2,y2,h2,slope,zenith"], [...a, ...raised(n, 2), slope, zenith]]),
  });
  expect([status, stderr]).toEqual([0, expect.stringMatching(/refraction +0.13.*2\.00 m from its h2/s)]);
});

/** The page's own level: three rooms that sound very different, and two ways between them. */

type Span = readonly [from: number, to: number];

interface Box {
  x: Span;
  y: Span;
  height: number;
  /** Of the floor, the walls and the ceiling. */
  materials: readonly [string, string, string];
}

const STONE = ["stone", "stone", "stone"] as const;
const CORRIDOR = ["carpet", "brick", "plasterboard"] as const;
const PASSAGE = ["wood", "wood_lining", "wood"] as const;

/** The air: chapel, study, baths, corridor and back passage. Those that touch are open to each other. */
const SPACES: readonly Box[] = [
  { x: [12, 25], y: [7.5, 19], height: 9, materials: ["stone", "stone", "wood_lining"] },
  {
    x: [0, 7.5],
    y: [7.5, 13.5],
    height: 2.8,
    materials: ["thick_carpet", "curtain", "plasterboard"],
  },
  { x: [8, 15], y: [0, 4.5], height: 3.2, materials: ["tile", "tile", "wood_lining"] },
  { x: [3, 22], y: [5, 7], height: 2.8, materials: CORRIDOR },
  { x: [1.5, 3.3], y: [13.5, 18], height: 2.4, materials: PASSAGE },
  { x: [3.3, 12], y: [16.2, 18], height: 2.4, materials: PASSAGE },
  // The corridor's three doorways.
  { x: [17.5, 19.5], y: [7, 7.5], height: 2.5, materials: STONE },
  { x: [4.5, 5.7], y: [7, 7.5], height: 2.1, materials: PASSAGE },
  { x: [9, 10.2], y: [4.5, 5], height: 2.1, materials: STONE },
];

const PILLARS = [15, 21].flatMap((x) =>
  [10.5, 15].map((y): Box => ({ x: [x, x + 1], y: [y, y + 1], height: 9, materials: STONE })),
);

export const LABELS = [
  { text: "Chapel", at: [18.5, 17.8, 0] },
  { text: "Study", at: [5.5, 12.5, 0] },
  { text: "Baths", at: [9.7, 0.8, 0] },
] as const;

/** The level as the text of an OBJ file. */
export function houseObj(): string {
  const lines = ["# z up", "# File units = metres"];
  const face = (material: string, corners: number[][]) =>
    lines.push(`usemtl ${material}`, ...corners.map((corner) => `v ${corner.join(" ")}`), "f -4 -3 -2 -1");
  const round = ([a, b]: Span, [c, d]: Span): Span[] => [
    [a, c],
    [b, c],
    [b, d],
    [a, d],
  ];

  function addWall(box: Box, axis: "x" | "y", side: 0 | 1): void {
    const [at, along] = [box[axis][side], axis === "x" ? "y" : "x"] as const;
    const part = (span: Span, bottom: number) => {
      if (span[0] >= span[1] || bottom >= box.height) return;
      const corners = round(span, [bottom, box.height]).map(([u, z]) =>
        axis === "x" ? [at, u, z] : [u, at, z],
      );
      face(box.materials[1], corners);
    };
    let [reached, end] = box[along];
    const touching = SPACES.filter((other) => other[axis][1 - side] === at);
    for (const other of touching.sort((a, b) => a[along][0] - b[along][0])) {
      const opening = [Math.max(other[along][0], reached), Math.min(other[along][1], end)] as const;
      if (opening[0] >= opening[1]) continue;
      part([reached, opening[0]], 0);
      part(opening, other.height);
      reached = opening[1];
    }
    part([reached, end], 0);
  }

  for (const box of SPACES) {
    face(
      box.materials[0],
      round(box.x, box.y).map((corner) => [...corner, 0]),
    );
    face(
      box.materials[2],
      round(box.x, box.y).map((corner) => [...corner, box.height]),
    );
  }
  for (const box of [...SPACES, ...PILLARS]) {
    for (const side of [0, 1] as const) {
      addWall(box, "x", side);
      addWall(box, "y", side);
    }
  }
  return `${lines.join("\n")}\n`;
}

/** The metres between two nearby positions in degrees, heights included where both have one. Good to 1%. */
export function metresApart([lon1, lat1, h1], [lon2, lat2, h2]) {
  const east = (((lon1 - lon2 + 540) % 360) - 180) * Math.cos((lat1 * Math.PI) / 180);
  return Math.hypot(east * 111_320, (lat1 - lat2) * 111_320, h1 === undefined || h2 === undefined ? 0 : h1 - h2);
}

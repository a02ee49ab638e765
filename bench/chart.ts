// A report as an SVG bar chart: a panel for each race, scaled to its fastest contender.
import { racesOf, type Report } from './report.ts';
import { figure, raceTitle, unitOf } from './table.ts';

const [WIDTH, LABELS, BARS, LINE] = [760, 230, 410, 20];
const COLOURS = { ours: '#1f9d74', peer: '#8892a0', yardstick: '#c4cad3' };
const KEY = { ours: 'clipspace', peer: 'Another way', yardstick: 'The yardstick' };

function text(x: number, y: number, content: string, attributes: string = ''): string {
  return `<text x="${x}" y="${y}" ${attributes}>${content.replace(/[&<>]/g, (c) => `&#${c.charCodeAt(0)};`)}</text>`;
}

export function drawChart({ adapter, rows }: Report): string {
  const shapes = [
    text(16, 28, `Speed on ${adapter.name}: longer is faster`, 'font-size="16" font-weight="600"'),
  ];
  Object.entries(KEY).forEach(([role, meaning], i) =>
    shapes.push(
      `<rect x="${16 + 150 * i}" y="41" width="13" height="13" rx="2" fill="${COLOURS[role as keyof typeof KEY]}"/>`,
      text(35 + 150 * i, 52, meaning),
    ),
  );
  let y = 60;
  for (const race of racesOf(rows)) {
    const fastest = Math.max(...race.map(({ perSecond }) => perSecond));
    shapes.push(
      text(16, (y += 1.5 * LINE), `${raceTitle(race[0])}: ${unitOf(race[0])} a second`, 'font-weight="600"'),
    );
    for (const { contender, role, perSecond } of race) {
      const length = Math.ceil((BARS * perSecond) / fastest);
      shapes.push(
        text(LABELS - 8, (y += LINE), contender, 'text-anchor="end"'),
        `<rect x="${LABELS}" y="${y - 12}" width="${length}" height="15" rx="2" fill="${COLOURS[role]}"/>`,
        text(
          LABELS + length + 6,
          y,
          perSecond < 1e5 ? figure(perSecond) : `${figure(perSecond / 1e6)} million`,
        ),
      );
    }
  }
  return `<svg xmlns="http://www.w3.org/2000/svg" width="${WIDTH}" height="${y + LINE}" viewBox="0 0 ${WIDTH} ${y + LINE}" font-family="system-ui, sans-serif" font-size="13" fill="#1c2430">
<rect width="100%" height="100%" fill="#fff"/>
${shapes.join('\n')}
</svg>
`;
}

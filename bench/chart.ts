// Draws a report as an SVG bar chart, with a panel for each race that is scaled to its fastest contender.
import { groupByRace, type Report, type ReportRow, type Role } from './report.ts';
import { formatNumber, raceTitle, unitName } from './table.ts';

// All lengths are in pixels, and a `y` is the baseline of a line of text.
const CHART_WIDTH = 760;
const MARGIN = 16;
const LINE_HEIGHT = 20;
const TITLE_Y = 28;
const LEGEND_Y = 52;
const LEGEND_SPACING = 150;
const PANELS_Y = 60;
const BARS_X = 230;
const LONGEST_BAR = 410;

const COLOURS: Record<Role, string> = { ours: '#1f9d74', peer: '#8892a0', yardstick: '#c4cad3' };

function escapeXml(text: string): string {
  return text.replace(/[&<>]/g, (character) => `&#${character.charCodeAt(0)};`);
}

function drawText(x: number, y: number, text: string, attributes: string = ''): string {
  return `<text x="${x}" y="${y}" ${attributes}>${escapeXml(text)}</text>`;
}

function drawLegendEntry(column: number, role: Role, label: string): string[] {
  const x = MARGIN + LEGEND_SPACING * column;
  return [
    `<rect x="${x}" y="${LEGEND_Y - 11}" width="13" height="13" rx="2" fill="${COLOURS[role]}"/>`,
    drawText(x + 19, LEGEND_Y, label),
  ];
}

function formatSpeed(perSecond: number): string {
  return perSecond < 1e5 ? formatNumber(perSecond) : `${formatNumber(perSecond / 1e6)} million`;
}

/** Draws a contender's name, its bar and its speed. `topSpeed` is the speed that fills the longest bar. */
function drawBar(row: ReportRow, topSpeed: number, y: number): string[] {
  const length = Math.ceil((LONGEST_BAR * row.perSecond) / topSpeed);
  return [
    drawText(BARS_X - 8, y, row.contender, 'text-anchor="end"'),
    `<rect x="${BARS_X}" y="${y - 12}" width="${length}" height="15" rx="2" fill="${COLOURS[row.role]}"/>`,
    drawText(BARS_X + length + 6, y, formatSpeed(row.perSecond)),
  ];
}

export function drawChart({ adapter, rows }: Report): string {
  const title = `Speed on ${adapter.name}: longer is faster`;
  const shapes = [
    drawText(MARGIN, TITLE_Y, title, 'font-size="16" font-weight="600"'),
    ...drawLegendEntry(0, 'ours', 'clipspace'),
    ...drawLegendEntry(1, 'peer', 'Another way'),
    ...drawLegendEntry(2, 'yardstick', 'The yardstick'),
  ];

  let y = PANELS_Y;
  for (const race of groupByRace(rows)) {
    const heading = `${raceTitle(race[0])}: ${unitName(race[0])} a second`;
    y += 1.5 * LINE_HEIGHT;
    shapes.push(drawText(MARGIN, y, heading, 'font-weight="600"'));

    const topSpeed = Math.max(...race.map((row) => row.perSecond));
    for (const row of race) {
      y += LINE_HEIGHT;
      shapes.push(...drawBar(row, topSpeed, y));
    }
  }

  const height = y + LINE_HEIGHT;
  const size = `width="${CHART_WIDTH}" height="${height}" viewBox="0 0 ${CHART_WIDTH} ${height}"`;
  const style = 'font-family="system-ui, sans-serif" font-size="13" fill="#1c2430"';
  return `<svg xmlns="http://www.w3.org/2000/svg" ${size} ${style}>
<rect width="100%" height="100%" fill="#fff"/>
${shapes.join('\n')}
</svg>
`;
}

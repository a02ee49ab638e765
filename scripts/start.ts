// npm start
import '../apps/command/transform.ts';

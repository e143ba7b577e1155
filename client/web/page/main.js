// The page as `vocoder serve` shows it. The static site starts from ../site/main.ts.

import { run } from "./app.js";
import { connect } from "./services.js";

run(connect);

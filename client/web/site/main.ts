// The page with the device as its back end.

import { run } from "../page/app.js";
import { connect } from "./backend.ts";

run(connect);

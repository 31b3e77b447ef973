// Gives the page's modules the service's own description of its fields. Import it before them.

import { execFileSync } from "node:child_process";

import { schema } from "../../../app/web/js/lib/schema.js";

const PRINT = "import json, app.schemas.fields as f; print(json.dumps(f.all_fields()))";

Object.assign(
  schema,
  JSON.parse(execFileSync(process.env.TEST_PYTHON ?? ".venv/bin/python", ["-c", PRINT])),
);

export { schema };

import type { JSX } from "preact";
import { useApi } from "../kit/load.js";
import { Card, Loaded } from "../kit/parts.js";

interface Description {
  readonly tags: readonly { name: string }[];
  readonly paths: Record<string, Record<string, { tags: string[]; summary: string; "x-role"?: string }>>;
}

function Routes({ description: { tags, paths } }: { description: Description }): JSX.Element {
  const routes = Object.entries(paths).flatMap(([path, methods]) =>
    Object.entries(methods).map(([method, operation]) => ({ call: `${method.toUpperCase()} ${path}`, ...operation })),
  );
  return (
    <>
      {tags.map(({ name }) => (
        <div key={name}>
          <h3>{name}</h3>
          <ul class="rows">
            {routes
              .filter((route) => route.tags.includes(name))
              .map((route) => (
                <li key={route.call} class="route">
                  <code>{route.call}</code>
                  <span>{route.summary}</span>
                  <span class="help">{route["x-role"] ?? "anyone"}</span>
                </li>
              ))}
          </ul>
        </div>
      ))}
    </>
  );
}

export function ApiReference(): JSX.Element {
  const tools = (
    <a class="button" href="/api/openapi.json" download="tocsin-openapi.json">
      OpenAPI description
    </a>
  );
  return (
    <Card title="Routes" tools={tools}>
      <p>These pages do everything through this API, and so can a script with a token:</p>
      <code class="verdict">curl -H "Authorization: Bearer $TOKEN" {location.origin}/api/status</code>
      <Loaded from={useApi<Description>("/openapi.json")}>
        {(description) => <Routes description={description} />}
      </Loaded>
    </Card>
  );
}

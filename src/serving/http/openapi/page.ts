// The browsable page at /docs. Its URLs are relative, so that it works under a proxy's prefix.

export const DOCS_PAGE = `<!doctype html>
<html lang="en">
  <meta charset="utf-8">
  <meta name="viewport" content="width=device-width, initial-scale=1">
  <title>Seamline API</title>
  <link rel="icon" href="data:,">
  <link rel="stylesheet" href="docs/swagger-ui.css">
  <main id="api"></main>
  <script src="docs/swagger-ui-bundle.js"></script>
  <script type="module" src="docs/start.js"></script>
</html>
`;

/** The document names the views, so it needs the read token like any other data. */
export const DOCS_SCRIPT = `let token = '';
let reply = await fetch('openapi.json');
while (reply.status === 401 && (token = prompt('This server needs a token:'))) {
  reply = await fetch('openapi.json', { headers: { authorization: 'Bearer ' + token } });
}
const body = await reply.json();
if (reply.ok) {
  const ui = SwaggerUIBundle({
    dom_id: '#api',
    spec: { ...body, servers: [{ url: new URL('.', location.href).href.slice(0, -1) }] },
    validatorUrl: null,
    onComplete: () => token && ui.preauthorizeApiKey('token', token),
  });
} else {
  document.querySelector('#api').textContent = body.error.message;
}
`;

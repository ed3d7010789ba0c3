import { render } from 'preact';
import { App } from './app.js';
import { watchServer } from './data/server.js';

watchServer();
render(<App />, document.getElementById('app')!);

import { render } from 'preact';

render(<a href="views">Views</a>, document.getElementById('app')!);

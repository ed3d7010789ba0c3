// The parts of ECharts in use, as a chunk of their own that only pages with a chart over time load.
import { BarChart, CandlestickChart, LineChart } from 'echarts/charts';
import { GridComponent, TooltipComponent } from 'echarts/components';
import { use } from 'echarts/core';
import { CanvasRenderer } from 'echarts/renderers';

use([BarChart, CandlestickChart, LineChart, GridComponent, TooltipComponent, CanvasRenderer]);

export { init } from 'echarts/core';

import "@xyflow/react/dist/base.css";
import "../../../oopdes/report/page/figures.css";
import "./style/base.css";
import "./style/shell.css";
import "./style/forms.css";
import "./style/picture.css";
import "./style/text.css";
import "./style/results.css";
import { createRoot } from "react-dom/client";
import { App } from "./shell/App";

const root = document.getElementById("root");
if (root) createRoot(root).render(<App />);

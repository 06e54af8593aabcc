// The entry of a worker thread.
import { serveTasks } from "../../engine/threads/serve.js";
import { WATCHERS } from "./watchers.js";

serveTasks(WATCHERS);

// Marks a widget as disconnected once its kernel has gone. ipywidgets does that itself after a
// restart that was asked for, but not when the kernel is shut down, is ended as idle, or crashes.

/**
 * The parts of JupyterLab's objects that are used here.
 * @typedef {{connect: (slot: () => void) => void, disconnect: (slot: () => void) => void}} Signal
 * @typedef {{statusChanged?: Signal, disposed?: Signal}} Signals
 * @typedef {Signals & {status: string, isDisposed: boolean}} Kernel
 * @typedef {{kernel?: Kernel, get_model: (id: string) => Promise<{comm_live: boolean}>}} Manager
 * @typedef {{get: (name: string) => string, widget_manager?: Manager}} Model
 */

const ENDED = ["restarting", "autorestarting", "dead"];

/**
 * anywidget's entry point, which needs no view. Returns what to call when the model is closed.
 * @param {{model: Model}} widget
 */
function initialize({ model }) {
  const manager = model.widget_manager;
  const kernel = manager?.kernel;
  if (!manager || !kernel) return; // Other front ends do not show us their kernel.

  const check = async () => {
    if (kernel.isDisposed || ENDED.includes(kernel.status)) {
      // If the notebook was closed, the widget has gone too, and there is nothing to mark.
      const watched = await manager.get_model(model.get("watched")).catch(() => null);
      if (watched) watched.comm_live = false;
    }
  };
  kernel.statusChanged?.connect(check);
  kernel.disposed?.connect(check);
  return () => {
    kernel.statusChanged?.disconnect(check);
    kernel.disposed?.disconnect(check);
  };
}

export default { initialize };

// One piece of work at a time, with its progress and its failure shown in one place.

export class Job {
  #controller = null;
  #failed = null;

  /** `onFailure` is called with each error, after it is shown. */
  constructor(root, onFailure) {
    this.root = root;
    this.onFailure = onFailure;
    [this.status, this.error, this.alert, this.button] = [".status", ".error", "[role=alert]", "button"].map(
      (selector) => root.querySelector(selector),
    );
    this.button.addEventListener("click", () => this.retry());
  }

  /** Drop what is running, and run `work(signal)`. What it returns is shown as the status. */
  async run(label, work) {
    this.#controller?.abort();
    const { signal } = (this.#controller = new AbortController());
    this.#failed = null;
    this.#show(label, true);
    try {
      const outcome = await work(signal);
      if (!signal.aborted) this.#show(outcome ?? "", false);
    } catch (error) {
      if (signal.aborted) return;
      this.#failed = { label, work, error };
      this.#show("", false, error);
      this.onFailure(error);
    }
  }

  /** Run the last work again, if it failed in a way that `cured(error)` accepts. */
  retry(cured = () => true) {
    if (this.#failed && cured(this.#failed.error)) this.run(this.#failed.label, this.#failed.work);
  }

  #show(status, busy, error) {
    this.root.classList.toggle("busy", busy);
    this.status.textContent = status;
    this.error.hidden = !error;
    this.button.hidden = !error?.passing;
    this.alert.textContent = error?.message ?? "";
    if (error) this.error.scrollIntoView({ block: "nearest" });
  }
}

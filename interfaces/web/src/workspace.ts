// The student's folders of files and results, which IndexedDB keeps across reloads.

export type Files = Map<string, Blob>;

/** How a model is run. */
export interface ModelSettings {
  data: string[];
  options: string;
  reportOptions?: string;
  /** It came by a link, and nothing runs on it until the student asks. */
  unvetted?: boolean;
}

interface Settings {
  folder: string;
  /** By folder, the model in the editor. */
  open: Record<string, string>;
  /** By "folder/model". */
  models: Record<string, ModelSettings>;
}

export const OWN_FOLDER = "my_work";
const STORE = "files";
const SETTINGS = "settings";

export function isModel(name: string): boolean {
  return /\.(tgm|bug|bugs|jags)$/i.test(name);
}

/** Those under a directory, by their paths within it. */
export function within(files: Files, directory: string): Files {
  const inside = [...files].filter(([path]) => path.startsWith(`${directory}/`));
  return new Map(inside.map(([path, blob]) => [path.slice(directory.length + 1), blob]));
}

function settled<T>(request: IDBRequest<T>): Promise<T> {
  return new Promise((resolve, reject) => {
    request.onsuccess = () => resolve(request.result);
    request.onerror = () => reject(request.error);
  });
}

export class Workspace {
  /** Called when the browser would not keep something. The work is still in memory. */
  onUnsaved = (): void => undefined;
  #database?: IDBDatabase;
  #files: Files = new Map();
  #settings: Settings = { folder: OWN_FOLDER, open: {}, models: {} };

  async load(): Promise<void> {
    try {
      const opening = indexedDB.open("tgmc", 1);
      opening.onupgradeneeded = () => opening.result.createObjectStore(STORE);
      this.#database = await settled(opening);
      const store = this.#database.transaction(STORE).objectStore(STORE);
      const [keys, values] = await Promise.all([
        settled(store.getAllKeys()),
        settled(store.getAll()),
      ]);
      keys.forEach((key, i) => {
        if (key === SETTINGS) this.#settings = values[i] as Settings;
        else this.#files.set(String(key), values[i] as Blob);
      });
    } catch {
      this.onUnsaved();
    }
  }

  #persist(change: (store: IDBObjectStore) => void): void {
    try {
      const transaction = this.#database?.transaction(STORE, "readwrite");
      if (!transaction) return;
      transaction.onabort = () => this.onUnsaved();
      change(transaction.objectStore(STORE));
      transaction.commit();
    } catch {
      this.onUnsaved();
    }
  }

  #saveSettings(): void {
    this.#persist((store) => store.put(this.#settings, SETTINGS));
  }

  get folder(): string {
    return this.#settings.folder;
  }

  set folder(name: string) {
    this.#settings.folder = name;
    this.#saveSettings();
  }

  folders(): string[] {
    return [
      ...new Set([OWN_FOLDER, ...[...this.#files.keys()].map((key) => key.replace(/\/.*/s, ""))]),
    ];
  }

  /** The folder's models, data and maps. */
  inputs(): Files {
    return new Map(
      [...within(this.#files, this.folder)].filter(([path]) => !path.startsWith("runs/")),
    );
  }

  /** Their directories, such as "runs/model-1". */
  results(): string[] {
    const paths = [...within(this.#files, this.folder).keys()];
    return paths.flatMap((path) => /^(runs\/[^/]+)\/run\.json$/.exec(path)?.[1] ?? []);
  }

  filesOf(directories: string[], folder = this.folder): Files {
    const files = [...within(this.#files, folder)];
    return new Map(
      files.filter(([path]) => directories.some((name) => path.startsWith(`${name}/`))),
    );
  }

  write(files: Files, folder = this.folder): void {
    for (const [path, blob] of files) this.#files.set(`${folder}/${path}`, blob);
    this.#persist((store) => files.forEach((blob, path) => store.put(blob, `${folder}/${path}`)));
  }

  remove(paths: Iterable<string>, folder = this.folder): void {
    const keys = [...paths].map((path) => `${folder}/${path}`);
    keys.forEach((key) => this.#files.delete(key));
    this.#persist((store) => keys.forEach((key) => store.delete(key)));
  }

  /** Stores the text without replacing other work, and returns the name that it has. */
  async adopt(name: string, text: string): Promise<string> {
    for (let copy = 1; ; copy++) {
      const path = copy === 1 ? name : name.replace(/(\.[^./]*)?$/, `-${copy}$1`);
      const earlier = this.inputs().get(path);
      if (!earlier) this.write(new Map([[path, new Blob([text])]]));
      if (!earlier || (await earlier.text()) === text) return path;
    }
  }

  get model(): string | undefined {
    const models = [...this.inputs().keys()].filter(isModel);
    return models.find((name) => name === this.#settings.open[this.folder]) ?? models[0];
  }

  set model(name: string) {
    this.#settings.open[this.folder] = name;
    this.#saveSettings();
  }

  get settings(): ModelSettings {
    const settings = this.#settings.models[`${this.folder}/${this.model}`];
    const inputs = this.inputs();
    return {
      options: "",
      ...settings,
      data: settings?.data.filter((name) => inputs.has(name)) ?? [],
    };
  }

  configure(change: Partial<ModelSettings>): void {
    this.#settings.models[`${this.folder}/${this.model}`] = { ...this.settings, ...change };
    this.#saveSettings();
  }
}

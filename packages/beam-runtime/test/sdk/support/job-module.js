// Stands for a module of the user's that a job names.
globalThis.jobModuleLoaded = true;

/** The objects that hold the variables around a function, the innermost first; none where the host does not show them. */
export const scopesOf = (_compute: object): readonly object[] => [];

/** Whether an object is a proxy, as far as the host tells. */
export const isProxy = (_value: object): boolean => false;

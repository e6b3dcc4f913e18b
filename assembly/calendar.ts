// The kernels of dates and bins. They are a module of their own.

export * from './operands/binning';
export * from './operands/calendar';

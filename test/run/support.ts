export const statuses = ({ json }) => json.tasks.map(({ status }) => status);

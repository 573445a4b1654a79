// The text of style.css and script.js, which the build embeds.
#ifndef TGM_REPORT_ASSETS_H
#define TGM_REPORT_ASSETS_H

extern const char report_style[], report_script[];

#endif

#include <CLI/CLI.hpp>
#include <cstdio>
#include <functional>
#include <map>
#include <vector>

#include "paper.hpp"

int main(int argc, char** argv) try {
  int starts = 0, columns = 0;
  std::string series;
  const std::map<std::string, std::function<void()>> parts = {
      {"figure1", [&] { paper::feasibility_drift(series); }},
      {"examples", paper::plain_correlation},
      {"overhead", paper::update_overhead},
      {"table1", paper::update_costs},
      {"rank2r", paper::low_rank_directions},
      {"table3", paper::generated_correlation},
      {"table4", paper::weighted_correlation},
      {"table5", paper::fixed_correlation},
      {"tables78", [&] { paper::quadratics(starts, columns); }}};

  std::vector<std::string> chosen;
  CLI::App app("Reproduces the numerical results of Jiang and Dai, Math. Program. 153 (2015)");
  app.add_option("parts", chosen, "The default is all")->check(CLI::IsMember(parts));
  app.add_option("--starts", starts,
                 "Random starts for each row of Tables 7 and 8. The paper has 50; the default is "
                 "50, 10, 3, 2 as p grows")
      ->check(CLI::PositiveNumber);
  app.add_option("--columns", columns, "Only the rows of Tables 7 and 8 with this p");
  app.add_option("--series", series, "A CSV file for the data of Figure 1");
  CLI11_PARSE(app, argc, argv);

  std::setvbuf(stdout, nullptr, _IOLBF, 0);
  if (chosen.empty()) {
    for (const auto& part : parts) chosen.push_back(part.first);
  }
  for (const auto& name : chosen) parts.at(name)();
  return 0;
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 2;
}
